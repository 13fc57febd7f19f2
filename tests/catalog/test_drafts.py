import json

import pytest

from tests.catalog.admin_pages import MODELS, staff
from tests.simulators.fal import FalSimulator
from tests.simulators.replicate import VERSION, ReplicateSimulator


def reference(name):
    return {"$ref": f"#/components/schemas/{name}"}


def as_json(name):
    return {"content": {"application/json": {"schema": reference(name)}}}


def fal_document(endpoint, inputs, output, required=("prompt",)):
    return {
        "paths": {
            f"/{endpoint}/requests/{{request_id}}/status": {"get": {"responses": {"200": as_json("QueueStatus")}}},
            f"/{endpoint}": {"post": {"requestBody": as_json("Arguments")}},
            f"/{endpoint}/requests/{{request_id}}": {"get": {"responses": {"200": as_json("Result")}}},
        },
        "components": {
            "schemas": {
                "QueueStatus": {"properties": {"status": {"type": "string"}}},
                "ImageSize": {"type": "object", "properties": {"width": {}, "height": {}}},
                "Arguments": {"properties": {"prompt": {"type": "string"}, **inputs}, "required": list(required)},
                "Result": {"properties": {output: {}}},
            }
        },
    }


FAL_VIDEO = fal_document(
    "acme/film/image-to-video",
    {
        "duration": {"type": "string", "enum": ["auto", "4s", "8s"], "default": "8s"},
        "resolution": {"type": "string", "enum": ["720p", "1080p"], "default": "720p"},
        "aspect_ratio": {"type": "string", "enum": ["auto", "16:9"], "default": "auto"},
        "seed": {"anyOf": [{"type": "integer"}, {"type": "null"}]},
        "cfg_scale": {"type": "number", "minimum": 0, "maximum": 1, "default": 0.5},
        "image_url": {"type": "string"},
        "end_image_url": {"anyOf": [{"type": "string"}, {"type": "null"}]},
        "loras": {"type": "array", "items": {"type": "object"}},
        "sync_mode": {"type": "boolean", "default": False},
    },
    "video",
    required=["prompt", "image_url"],
)
FAL_IMAGE = fal_document(
    "fal-ai/flux/dev",
    {
        "image_size": {
            "anyOf": [reference("ImageSize"), {"enum": ["square_hd", "landscape_4_3"]}],
            "default": "square_hd",
        },
        "num_images": {"type": "integer", "minimum": 1, "maximum": 4, "default": 1},
        "image_urls": {"type": "array", "items": {"type": "string"}, "maxItems": 3},
    },
    "images",
)
REPLICATE_INPUTS = {
    "prompt": {"type": "string", "x-order": 0},
    "aspect_ratio": {"allOf": [reference("aspect_ratio")], "default": "1:1", "x-order": 1},
    "output_format": {"allOf": [reference("output_format")], "default": "jpg", "x-order": 2},
    "output_quality": {"allOf": [reference("output_quality")], "default": 4, "x-order": 3},
    "input_image": {"type": "string", "format": "uri", "x-order": 4},
}
REPLICATE_SCHEMAS = {
    "Input": {"properties": REPLICATE_INPUTS},
    "Output": {"type": "string", "format": "uri"},
    "aspect_ratio": {"type": "string", "enum": ["match_input_image", "1:1", "16:9"]},
    "output_format": {"type": "string", "enum": ["jpg", "png"]},
    "output_quality": {"type": "integer", "enum": [4, 8]},
}
REPLICATE_MODEL = {
    "owner": "black-forest-labs",
    "name": "flux-schnell",
    "latest_version": {"id": VERSION, "openapi_schema": {"components": {"schemas": REPLICATE_SCHEMAS}}},
}


@pytest.fixture
def add_from_schema(load_catalog, provider_entry):
    """Drafts a model for a simulator, prices it, saves it, and returns the draft's notes."""

    def add(simulator, schema):
        load_catalog({"providers": [provider_entry(simulator)]})
        client = staff()
        draft = client.post(f"{MODELS}draft/", {"schema": json.dumps(schema)}).context
        entry = json.loads(draft["text"])
        entry["routes"][0]["price"]["credits"] = 1
        entry["config"] = {"poll_interval": 0.01}
        reply = client.post(f"{MODELS}add/", {"document": json.dumps(entry)})
        assert reply.status_code == 302, reply.context["problems"]
        return draft["notes"]

    return add


def test_a_fal_video_schema_is_published_in_gessos_terms(add_from_schema, test_api):
    with FalSimulator() as fal:
        notes = add_from_schema(fal, {"models": [{"openapi": FAL_VIDEO}]})
    model = test_api.get("models/film-image-to-video/capabilities").json()
    assert model["modelType"] == 3
    assert {name: shape.get("values") for name, shape in model["capabilities"].items() if shape["supported"]} == {
        "size": ["720P", "1080P"],
        "aspectRatio": ["adaptive", "16:9"],
        "duration": ["4", "8"],
        "imgMode": ["first_frame", "last_frame"],
        "referenceImage": None,
        "seed": None,
    }
    assert model["extraParams"] == {
        "cfg_scale": {"supported": True, "type": "number", "min": 0, "max": 1, "default": 0.5}
    }
    assert model["constraints"][0]["allow"] == {"referenceImage": {"min": 1}}
    assert notes[1:] == ["loras is left out, because it is a list or an object."]


@pytest.mark.parametrize(
    ("simulator", "schema", "model_id", "ai_params", "sent"),
    [
        (
            FalSimulator,
            FAL_IMAGE,
            "flux-dev",
            {"size": "1024x768", "n": 2},
            {"image_size": "landscape_4_3", "num_images": 2},
        ),
        (
            ReplicateSimulator,
            REPLICATE_MODEL,
            "flux-schnell",
            {},
            {"aspect_ratio": "1:1", "output_format": "jpg", "output_quality": 4},
        ),
    ],
)
def test_a_draft_sends_the_vendor_its_own_names_and_values(
    add_from_schema, live_api, run_jobs, simulator, schema, model_id, ai_params, sent
):
    with simulator() as vendor:
        add_from_schema(vendor, schema)
        assert (
            live_api.post("jobs", {"modelId": model_id, "prompt": "A kite", "aiParams": ai_params}).status_code == 202
        )
        run_jobs()
    body = vendor.submits[0].json
    assert body.get("input", body) == {"prompt": "A kite", **sent}


@pytest.mark.parametrize(
    "text", ["not json", "{}", '{"paths": 3, "properties": []}', '{"$ref": "#"}', '{"latest_version": null}']
)
def test_text_without_a_schema_is_refused_and_kept(db, text):
    reply = staff().post(f"{MODELS}draft/", {"schema": text})
    assert "No draft could be made" in reply.text
    assert reply.context["text"] == text
