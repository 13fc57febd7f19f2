import base64
import json
import uuid

import pytest

from conversations.models import Message
from generation.models import Job
from tests import samples
from tests.conversations.storyboard import (
    created,
    data_url,
    frame,
    mention,
    messages,
    new_conversation,
    new_resource,
    refusal,
    send,
    upload,
)
from tests.simulators.gemini import GeminiSimulator

RED, BLUE, GREEN = (samples.image(color=color) for color in ("red", "blue", "green"))
A, B, C = (f"https://cdn.example/{name}.png" for name in "abc")
REFERENCE, FIRST, LAST = "reference_image", "first_frame", "last_frame"


@pytest.fixture(autouse=True)
def models(load_catalog):
    def video(name, *modes, limits=()):
        capabilities = {"input_reference": 3} | ({"img_mode": {"values": list(modes)}} if modes else {})
        route = {"provider": "studio", "price": {"unit": "request", "credits": 1}, "limits": list(limits)}
        return {"modelId": name, "modelType": 3, "capabilities": capabilities, "routes": [route]}

    load_catalog(
        {
            "providers": [{"name": "studio", "adapter": "ark", "baseUrl": "https://studio.example"}],
            "models": [
                {"modelId": "two-images", "modelType": 2, "capabilities": {"reference_image": 2}},
                {"modelId": "words-only", "modelType": 2},
                video("any-role", FIRST, LAST, REFERENCE),
                video("frames-only", FIRST, LAST),
                video("frame-routes", FIRST, REFERENCE, limits=[{"allow": {"imgMode": [FIRST]}}]),
                video("no-modes"),
            ],
        }
    )


@pytest.fixture
def path(test_api):
    return new_conversation(test_api)


@pytest.fixture
def mentioning(test_api):
    return lambda *urls: " ".join(mention(new_resource(test_api, imageUrl=url)) for url in urls)


def recorded(message):
    return message["metaData"]["generate"]["aiParams"]


def test_the_vendor_gets_names_and_the_bytes_of_each_image_once(
    live_api, load_catalog, provider_entry, run_jobs, settings
):
    shipped = json.loads((settings.GESSO_CATALOG_DIR / "gemini.json").read_text())["models"]
    model = next(model for model in shipped if model["modelId"] == "gemini-2.5-flash-image")
    model["routes"] = [model["routes"][0] | {"retiresOn": None, "price": {"unit": "image", "credits": 0.25}}]
    del model["successor"]
    with GeminiSimulator() as gemini:
        load_catalog({"providers": [provider_entry(gemini)], "models": [model]})
        hero = new_resource(live_api, "主角", 1, assetId=created(upload(live_api, RED))["assetId"])
        scene = new_resource(live_api, "海边", 2, imageUrl=gemini.publish(BLUE))
        path, content = new_conversation(live_api), f"把 {mention(hero)} 画在 {mention(scene)}, {mention(hero)} 在笑"
        ai_params = {"size": "1K", "aspectRatio": "16:9"}
        sent = created(send(live_api, path, content, "gemini-2.5-flash-image", ai_params, generationType="image"))

        run_jobs()

    (request,) = gemini.submits
    parts = request.json["contents"][0]["parts"]
    assert [part["text"] for part in parts if "text" in part] == ["把 主角 画在 海边, 主角 在笑"]
    assert [base64.b64decode(part["inlineData"]["data"]) for part in parts if "inlineData" in part] == [RED, BLUE]
    assert request.json["generationConfig"]["imageConfig"] == {"aspectRatio": "16:9"}
    assert (sent["content"], sent["generation"]["referenceImagesCount"]) == (content, 2)
    assert sent["metaData"]["generate"]["businessParams"] == {
        "mentions": [
            {"resourceId": hero["resourceId"], "resourceType": 1, "title": "主角"},
            {"resourceId": scene["resourceId"], "resourceType": 2, "title": "海边"},
        ]
    }
    assert live_api.download(messages(live_api, path)[1]["generation"]["outputs"][0]["url"]) == gemini.image
    assert live_api.credits() == {"balance": 99.75, "held": 0, "spent": 0.25}


@pytest.mark.parametrize("name", ["referenceImages", "reference_images", "input_reference", "image", "images"])
def test_duplicates_go_before_the_limit_is_checked_under_any_spelling(test_api, path, mentioning, name):
    message = created(send(test_api, path, mentioning(A, B, A), "two-images", {name: [B, B]}))

    assert recorded(message) == {name: [B, A]}
    assert message["generation"]["aiParams"]["referenceImages"] == [B, A]


@pytest.mark.parametrize(
    ("given", "merged"),
    [
        ({"image": B}, {"image": [B, A]}),
        ({"image": A}, {"image": A}),
        ({"images": None}, {"images": [A]}),
        ({"images": [], "image": {"url": B}}, {"images": [], "image": [{"url": B}, A]}),
        ({"extraParams": {"images": [B]}}, {"extraParams": {"images": [B, A]}}),
    ],
)
def test_the_record_keeps_the_callers_shape(test_api, path, mentioning, given, merged):
    assert recorded(created(send(test_api, path, mentioning(A), "two-images", given))) == merged


def test_one_asset_under_many_links_is_one_image_and_no_row_holds_base64(test_api, path, settings):
    resource = new_resource(test_api, imageUrl=data_url(RED))
    settings.GESSO_LINK_LIFETIME = 100
    links = [resource["imageUrl"], test_api.get(f"assets/{resource['assetId']}").json()["url"]]
    ai_params = {"extraParams": {"images": [data_url(GREEN), *links, data_url(RED)]}, "mask": data_url(BLUE)}

    created(send(test_api, path, mention(resource), "two-images", ai_params))

    shown = recorded(messages(test_api, path)[0])
    assert list(map(test_api.download, [*shown["extraParams"]["images"], shown["mask"]])) == [GREEN, RED, BLUE]
    rows = json.dumps([*Message.objects.values(), *Job.objects.values()], default=str)
    assert "base64" not in rows
    assert "signature=" not in rows


@pytest.mark.parametrize("model", ["two-images", "words-only"])
def test_mentions_count_towards_the_limit(test_api, path, mentioning, model):
    reply = send(test_api, path, mentioning(A, B, C), model)

    assert (refusal(reply), messages(test_api, path)) == ((422, "invalid_parameter", "referenceImages"), [])


@pytest.mark.parametrize(
    ("model", "ai_params", "mentioned", "expected"),
    [
        ("any-role", {}, [A], [(A, REFERENCE)]),
        ("any-role", {"img_mode": FIRST}, [A], [(A, FIRST)]),
        ("any-role", {"images": [frame(A, FIRST)]}, [A, B], [(A, FIRST), (B, REFERENCE)]),
        ("any-role", {"images": [frame(A, FIRST), frame(A, LAST)]}, [A], [(A, FIRST), (A, LAST)]),
        ("frames-only", {}, [A], [(A, FIRST)]),
        ("frames-only", {"images": [frame(B, LAST)]}, [A], [(B, LAST), (A, FIRST)]),
        ("frame-routes", {}, [A], [(A, FIRST)]),
        ("frame-routes", {}, [A, B], [(A, REFERENCE), (B, REFERENCE)]),
        ("no-modes", {}, [A], [(A, FIRST)]),
        ("no-modes", {}, [A, B], [(A, REFERENCE), (B, REFERENCE)]),
    ],
)
def test_the_role_of_a_mention_in_a_video(test_api, path, mentioning, model, ai_params, mentioned, expected):
    body = {"modelId": model, "prompt": mentioning(*mentioned), "aiParams": ai_params}

    job = test_api.post(f"{path}/generate", body).json()

    assert job["aiParams"]["referenceImages"] == [frame(*each) for each in expected]
    assert len(job["businessParams"]["mentions"]) == len(mentioned)


def test_a_mention_never_becomes_a_last_frame_by_accident(test_api, path, mentioning):
    reply = send(test_api, path, mentioning(A), "frames-only", {"images": [frame(B, FIRST)]})

    assert refusal(reply) == (422, "invalid_parameter", "referenceImages")


@pytest.mark.parametrize(
    ("content", "prompt"),
    [
        ("@[Mei [winter]](ID) waves", "Mei [winter] waves"),
        ("@[](ID)", "Mei"),
        (r"@[\1 $& {0}](ID)", r"\1 $& {0}"),
        ("me@[work] and @[a link](https://cdn.example/a)", "me@[work] and @[a link](https://cdn.example/a)"),
        pytest.param("@[" * 16_000, "@[" * 16_000, id="never closed"),
    ],
)
def test_a_resource_without_an_image_gives_only_its_name(test_api, path, content, prompt):
    content = content.replace("ID", new_resource(test_api)["resourceId"])

    job = created(send(test_api, path, content, "words-only"))["generation"]

    assert (job["prompt"], job["referenceImagesCount"]) == (prompt, 0)


@pytest.mark.parametrize("model", [None, "two-images"])
@pytest.mark.parametrize("missing", ["no-such-id", str(uuid.UUID(int=5))])
def test_an_unknown_resource_is_named(test_api, path, model, missing):
    reply = send(test_api, path, f"@[Mei]({missing})", model)

    assert (refusal(reply), messages(test_api, path)) == ((404, "not_found", "content"), [])
    assert missing in reply.json()["error"]["message"]


def test_the_archive_outlives_the_resource(test_api, path):
    resource = new_resource(test_api, imageUrl=data_url(RED))
    send(test_api, path, mention(resource))
    send(test_api, path, mention(resource), "two-images", businessParams={"shot": 1, "mentions": "mine"})
    test_api.delete(f"resources/{resource['resourceId']}")

    plain, asked, _ = messages(test_api, path)

    archive = {"mentions": [{"resourceId": resource["resourceId"], "resourceType": 1, "title": "Mei"}]}
    assert (plain["metaData"], asked["metaData"]["generate"]["businessParams"]) == (archive, {"shot": 1, **archive})
    assert test_api.download(recorded(asked)["referenceImages"][0]) == RED
