import base64
import io
import json

import pytest

from generation.models import IdempotencyRecord, Job
from tests import samples
from tests.chats import money

GENERATIONS, EDITS = "/v1/images/generations", "/v1/images/edits"
KITE = {"model": "painter", "prompt": "A kite"}
SEEDREAM = {"model": "Doubao-Seedream-4.0", "prompt": "花园里的风筝"}
BY_NAME = {"only": ["火山方舟"], "sort": ["output_price", "latency"], "enable_image_origin_data": True}
SIZED = {"n": 1, "size": "1024x1024", "quality": "standard"}


def data_url(color):
    return f"data:image/png;base64,{base64.b64encode(samples.image(color=color)).decode()}"


@pytest.mark.parametrize(
    ("fields", "has_base64", "has_origin_data"),
    [
        ({"provider": {**BY_NAME, "enable_image_base64": False}}, False, True),
        (
            {"provider": {"output_price_range": [0, 5], "sort": "output_price", "enable_image_base64": True}},
            True,
            False,
        ),
        ({"provider": {"latency_range": [0, 5], "sort": "latency", "allow_fallbacks": False}}, False, False),
        ({"provider": {"enable_image_base64": True, "enable_image_origin_data": True}}, True, True),
        ({**SIZED, "response_format": "url", "provider": BY_NAME}, False, True),
        (
            {
                "prompt": None,
                "input": {"prompt": "花园里的风筝", "negative_prompt": "模糊"},
                "extra_body": {**SIZED, "enable_image_base64": True, "provider": BY_NAME},
            },
            True,
            True,
        ),
    ],
)
def test_routing_options_work_on_a_test_key(test_api, shipped_catalog, fields, has_base64, has_origin_data):
    body = test_api.post(GENERATIONS, {**SEEDREAM, **fields}).json()

    [image] = body["data"]
    assert ("b64_json" in image, bool(body.get("origin_data"))) == (has_base64, has_origin_data)
    content = test_api.download(image["url"])
    assert not has_base64 or base64.b64decode(image["b64_json"]) == content


def test_the_nested_form_asks_the_vendor_for_the_same_as_the_flat_one(live_api, ark):
    inputs, parameters = {"image2": data_url("blue"), "image": data_url("red")}, {"size": "4K", "n": 2}
    live_api.post(GENERATIONS, {**KITE, **inputs, **parameters})
    live_api.post(GENERATIONS, {"model": "painter", "input": {"prompt": "A kite", **inputs}, "extra_body": parameters})

    flat, nested = (submit.json for submit in ark.submits)
    assert (flat, flat["image"]) == (nested, [data_url("red"), data_url("blue")])


@pytest.mark.parametrize(
    "fields",
    [
        {"images": [{"image_url": data_url("red")}]},
        {"image": [{"type": "image_url", "image_url": {"url": data_url("red")}}]},
        {"image": data_url("red").partition(",")[2]},
    ],
)
def test_an_edit_takes_json_too(live_api, ark, fields):
    assert live_api.post(EDITS, {**KITE, **fields}).status_code == 200
    assert ark.submits[0].json["image"] in (data_url("red"), [data_url("red")])


def test_a_form_may_hold_the_routing_options_as_json(live_api, ark):
    form = {**KITE, "image": io.BytesIO(samples.image()), "provider": json.dumps({"ignore": ["studio"]})}

    assert live_api.client.post(EDITS, form).json()["error"]["code"] == "no_provider"


def test_origin_data_is_the_vendors_reply_without_its_key(live_api, ark, monkeypatch):
    monkeypatch.setattr(ark, "_image", lambda _: {"url": ark.publish(ark.image), "note": f"For {ark.key}"})
    origin_data = live_api.post(GENERATIONS, {**KITE, "enable_image_origin_data": True}).json()["origin_data"]

    assert (origin_data["usage"], origin_data["data"][0]["note"]) == ({"generated_images": 1}, "For [key]")


@pytest.mark.parametrize("asked", ["url", "b64_json"])
def test_response_format_works_for_a_vendor_that_gives_only_base64(live_api, ark, monkeypatch, asked):
    monkeypatch.setattr(ark, "_image", lambda _: {"b64_json": base64.b64encode(ark.image).decode()})
    [image] = live_api.post(GENERATIONS, {**KITE, "response_format": asked}).json()["data"]

    assert list(image) == [asked]
    assert (live_api.download(image["url"]) if asked == "url" else base64.b64decode(image["b64_json"])) == ark.image


def test_openais_own_options_are_dropped_with_a_warning_where_the_model_lacks_them(live_api, ark):
    options = {"style": "vivid", "background": "opaque", "output_compression": 90}
    warnings = live_api.post(GENERATIONS, {**KITE, **options}).json()["warnings"]

    assert warnings == [f"{name} was dropped, because this model does not take it." for name in options]
    assert not options.keys() & ark.submits[0].json.keys()


def test_only_the_images_that_came_are_charged(live_api, ark):
    ark.image_limit = 2
    body = live_api.post(GENERATIONS, {**KITE, "n": 4, "user": "u-1", "quality": "auto"}).json()

    assert (len(body["data"]), len(body["warnings"]), money(live_api)) == (2, 1, (0, 20))


@pytest.mark.parametrize(
    ("path", "fields", "param"),
    [
        (GENERATIONS, {"prompt": None}, "prompt"),
        (GENERATIONS, {"model": "clip-maker"}, "model"),
        (GENERATIONS, {"size": "3x3000"}, "size"),
        (GENERATIONS, {"aspect_ratio": "16:9"}, "aspect_ratio"),
        (GENERATIONS, {"response_format": "png"}, "response_format"),
        (GENERATIONS, {"colour": "red"}, "colour"),
        (GENERATIONS, {"input": "A kite"}, "input"),
        (GENERATIONS, {"enable_image_base64": "perhaps"}, "enable_image_base64"),
        (GENERATIONS, {"image": 5}, "image"),
        (EDITS, {}, "image"),
        (EDITS, {"image": [data_url("red")] * 3}, "image"),
        (EDITS, {"image": "data:image/png;base64,AAAA"}, "image"),
    ],
)
def test_a_refusal_names_the_field_as_it_was_sent(live_api, ark, path, fields, param):
    reply = live_api.post(path, {**KITE, **fields})

    assert (reply.status_code, reply.json()["error"]["param"], Job.objects.count()) == (400, param, 0)


@pytest.mark.parametrize(
    ("outcome", "status", "code"),
    [("blocked", 400, "content_blocked"), ("invalid", 400, "invalid_parameter"), ("empty", 502, "empty_output")],
)
def test_a_failed_job_is_an_error_that_must_not_be_repeated(live_api, ark, outcome, status, code):
    ark.script(outcome)
    reply = live_api.post(GENERATIONS, KITE)

    assert (reply.status_code, reply.json()["error"]["code"], reply["x-should-retry"]) == (status, code, "false")
    assert (reply["Gesso-Job-Id"], money(live_api)) == (str(Job.objects.get().pk), (0, 0))


def test_a_repeat_gets_its_base64_from_the_job_and_no_row_holds_it(live_api, ark):
    request = {**KITE, "response_format": "b64_json"}
    first, repeat = (live_api.post(GENERATIONS, request, {"Idempotency-Key": "k"}) for _ in range(2))

    record = IdempotencyRecord.objects.get()
    assert (repeat.json(), bytes(record.body), record.body_name) == (first.json(), b"", "")
    assert (len(ark.submits), money(live_api)) == (1, (0, 10))


def test_a_form_is_compared_by_its_fields_and_its_files_content(live_api, ark):
    def edit(color, name):
        file = io.BytesIO(samples.image(color=color))
        file.name = name
        return live_api.client.post(EDITS, {**KITE, "image": file}, headers={"Idempotency-Key": "k"}).status_code

    assert [edit("red", "a.png"), edit("red", "b.png"), edit("blue", "a.png")] == [200, 200, 422]
    assert len(ark.submits) == 1


def test_the_reply_switches_may_be_in_camel_case(test_api, ark):
    provider = {"enableImageBase64": True, "enableImageOriginData": True}
    body = test_api.post(GENERATIONS, {**KITE, "provider": provider}).json()

    assert "b64_json" in body["data"][0]
    assert "origin_data" in body
