"""Whatever is put in any place of any native request, the answer is a success or the one error body, never a 500."""

import json
import re
from urllib.parse import quote

import pytest
from drf_spectacular.generators import SchemaGenerator

from tests import samples
from tests.api.routes import every_route, kind_named_by, make_belongings
from tests.clients import NATIVE
from tests.conversations.storyboard import data_url, frame, new_conversation, refusal, send, upload

ROUTES = [route for route in every_route() if route.template.startswith("/api/v1/")]
URL = "https://cdn.example/a.png"
ODD_VALUES = [None, True, -1, 10**400, 1.7e308, "", "²", "9" * 5000, "http://[", [], [[None]], {"url": {"": 1}}]
ODD_TEXTS = ["%00", "%ED%A0%80", "%FF", "-1", "nan", "1e999", "9" * 5000, quote("²"), "[" * 2000]


@pytest.fixture
def api(make_api, settings):
    settings.AI_RATE_LIMIT_PER_MINUTE = 0
    return make_api(test=True)


@pytest.fixture
def mine(api, ark):
    return make_belongings(api) | {"models": "clip-maker"}


def check(reply, sent):
    assert reply.status_code < 500 or reply.json()["error"]["code"] == "no_provider", f"{sent!r:.500}"
    if reply.status_code >= 400:
        assert 0 < len(reply.json()["error"]["message"]) < 1000, f"{sent!r:.500}"


def variants(value):
    """The value with one of its parts, at any depth, replaced by something odd."""
    yield from ODD_VALUES
    if isinstance(value, dict):
        for key in value:
            yield from (value | {key: variant} for variant in variants(value[key]))
    elif isinstance(value, list):
        yield from ([variant] for variant in variants(value[0]))


def valid_bodies(mine):
    ai_params = {"size": "720P", "aspectRatio": "16:9", "duration": 4, "seed": 1, "images": [frame(URL, "first_frame")]}
    provider = {"only": ["studio"], "sort": "output_price", "output_price_range": [0, 9], "allow_fallbacks": True}
    least = {"modelId": "clip-maker", "prompt": "A kite"}
    resource = {"resourceType": 1, "title": "Mei", "projectId": 1, "relatedIds": [mine["storyboards"]]}
    config = {"generationType": "video", "modelId": "clip-maker", "aiParams": ai_params, "businessParams": {"shot": 1}}
    return {
        "POST ai/conversations": {"title": "Shots", "status": "active", "projectId": 1},
        "PATCH ai/conversations/<conversationId>": {"title": "Shots", "status": "active", "tagId": 1},
        "POST ai/conversations/<conversationId>/messages": {"content": "A kite", "generate": config},
        "POST ai/conversations/<conversationId>/generate": least | {"aiParams": {"image": URL, "mask": None}},
        "POST ai/jobs": least | {"aiParams": {"width": 1280, "height": 720, "n": 1}, "provider": provider},
        "POST ai/jobs/<jobId>/cancel": {},
        "POST ai/jobs/<jobId>/retry": {},
        "POST ai/models/<modelId>/resolve": {"prompt": "A kite", "aiParams": {"duration": 4}, "provider": None},
        "POST ai/resources": resource | {"imageUrl": URL},
        "PATCH ai/resources/<resourceId>": resource | {"assetId": mine["assets"]},
        "POST ai/webhooks": {"url": "http://127.0.0.1/events"},
        "POST ai/assets": {"file": "not a form"},
        "POST auth/token": {"username": "ada", "password": "wrong"},
        "POST auth/token/refresh": {"refresh": "stale"},
    }


def writes(mine):
    bodies = valid_bodies(mine)
    for route in (route for route in ROUTES if route.method in ("POST", "PATCH")):
        yield route, route.path(mine.get(kind_named_by(route))), bodies[str(route).replace("/api/v1/", "")]


def test_odd_values_in_every_field(api, mine):
    for route, path, body in writes(mine):
        if not route.template.startswith(("/api/v1/auth", f"{NATIVE}/assets")):
            assert api.request(route.method, path, body).status_code < 300, route
        for variant in variants(body):
            check(api.request(route.method, path, json.dumps(variant)), (str(route), variant))

    for listing in ("conversations", "resources", "jobs", f"conversations/{mine['conversations']}/messages"):
        assert api.get(f"{listing}?pageSize=100").status_code == 200


@pytest.mark.parametrize(
    "raw",
    [
        *(rb'{"title": "\u0000"}', rb'{"a": [{"\ud800": 1}]}', b'{"title": "\xff"}', b'{"title": "\xed\xa0\x80"}'),
        *(b'{"a": NaN}', b'{"a": 1e999}', b'{"a": ' + b"9" * 5000 + b"}", b'{"title": "cut', b"[" * 100_000),
    ],
    ids=lambda raw: ascii(raw[:20]),
)
def test_a_body_that_could_not_be_stored_is_refused_everywhere(api, mine, raw):
    for route, path, body in writes(mine):
        if body:
            assert refusal(api.request(route.method, path, raw))[:2] == (400, "invalid_request"), route


def test_odd_text_in_every_path(api):
    for route in (route for route in ROUTES if route.parameters):
        for text in ODD_TEXTS:
            reply = api.request(route.method, route.path(text), {})
            check(reply, (str(route), text))
            assert reply.status_code == 404, (route, text)


def test_odd_text_in_every_documented_query_parameter(api, mine):
    api.post(f"jobs/{mine['jobs']}/cancel")
    tried = set()
    for template, operations in SchemaGenerator().get_schema(public=True)["paths"].items():
        parameters = operations.get("get", {}).get("parameters", []) if template.startswith(NATIVE) else []
        path = re.sub(r"(\w+)/\{\w+\}", lambda part: f"{part[1]}/{mine.get(part[1])}", template)
        for name in (parameter["name"] for parameter in parameters if parameter["in"] == "query"):
            tried.add(name)
            for text in ODD_TEXTS:
                check(api.get(f"{path}?{name}={text}"), (template, name, text))

    assert {"page", "order", "wait", "tagId", "search", "modelType"} <= tried


@pytest.mark.parametrize("name", ["Idempotency-Key", "Gesso-Test-Mode", "Authorization", "Content-Type", "Host"])
def test_odd_headers(api, mine, name):
    for value in ("\x00", "Bearer \xff\x00", "application/json; charset=nothing", "multipart/form-data; boundary=", ""):
        reply = send(api, f"conversations/{mine['conversations']}", model="painter", headers={name: value})
        assert reply.status_code < 500, value


@pytest.mark.parametrize("format", ["PNG", "JPEG", "WEBP", "GIF", "TIFF"])
def test_an_image_that_is_cut_short_is_refused_wherever_it_is_sent(api, ark, format):
    whole, path = samples.image(format=format), new_conversation(api)

    for cut in (whole[:12], whole[: len(whole) // 2]):
        for reply in (
            upload(api, cut),
            api.post("resources", {"resourceType": 1, "title": "Mei", "imageUrl": data_url(cut)}),
            send(api, path, "A kite", "painter", {"referenceImages": [data_url(cut)]}),
        ):
            assert refusal(reply)[:2] == (422, "invalid_parameter")
