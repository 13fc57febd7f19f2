"""What clients count on finding in the shipped catalog."""

import io
import re
from datetime import date
from pathlib import Path

import pytest
from django.core.management import call_command
from django.utils import timezone

from catalog.resolving import resolve
from tests.catalog.shipped import MODELS

PROJECT = Path(__file__).parents[2]
BY_ID = {model.model_id: model for model in MODELS}
SPELLINGS = {
    "doubao-seedream-3-0-t2i-250415": ["Doubao-seedream-3-0-t2i", "doubao-seedream-3-0-t2i"],
    "doubao-seedream-4-0-250828": ["Doubao-Seedream-4.0", "doubao-seedream-4-0"],
    "doubao-seedream-4-5-251128": ["doubao-seedream-4-5"],
    "doubao-seedance-1-0-pro-250528": ["Doubao-seedance-1-0-pro", "doubao-seedance-1-0-pro"],
    "doubao-seedance-1-5-pro-251215": ["CrEMkFQfRCmbmopZsCqLj", "VooAIOtJdawpZjusWEzrh"],
    "doubao-seedance-2-0-260128": ["YjjGgxO_Xma8PWsMjJvps", "Seedance 2.0", "seedance2.0", "eedance2.0"],
    "wan2.6-t2v": ["u9HZyfDoqU6uKI6M1BTks"],
    "wan2.6-r2v": ["x4HksKp9mXR1Yv60mw6Py"],
    "viduq3-pro": ["r0ill7L0s6PtBS8mkmg-7"],
}
OTHER_IDS = (
    *("gemini-2.5-flash-image", "gemini-3-pro-image-preview", "gemini-3.1-flash-image-preview"),
    *("doubao-seedream-5-0-260128", "dall-e-3", "gpt-image-1.5", "flux-2-pro", "qwen-image"),
    *("imagen-4.0-fast-generate-001", "sora-2", "sora-2-pro", "veo-3.1-generate-preview", "veo-3.0-generate-preview"),
    *("wan2.2-t2v-plus", "wan2.2-i2v-plus", "wan2.5-t2v-preview", "wan2.5-i2v-preview"),
    *("qwen3-max", "qwen3-coder-plus", "qwen3-235b-a22b-thinking-2507", "ernie-4.5-turbo-vl"),
    *("claude-sonnet-4-20250514", "doubao-seed-1-8-251228", "gpt-4o-mini", "tts-1", "tts-1-hd"),
)
EIGHT_RATIOS = "1:1 2:3 3:2 3:4 4:3 9:16 16:9 21:9"
GEMINI = {"size": "1K 2K 4K", "aspectRatio": EIGHT_RATIOS, "n": 1, "quality": None, "referenceImage": 14}
SEEDREAM = {"aspectRatio": EIGHT_RATIOS, "n": 15, "quality": "standard", "referenceImage": 14}
SORA = {"size": "720P", "aspectRatio": "9:16 16:9", "duration": "4 8 12", "imgMode": "first_frame", "referenceImage": 1}
#: A list of values, the most that is allowed, or None for no such parameter.
PUBLISHED = {
    "gemini-2.5-flash-image": GEMINI | {"size": "1K", "aspectRatio": "1:1 2:3 3:2 3:4 4:3 4:5 5:4 9:16 16:9 21:9"},
    "gemini-3-pro-image-preview": GEMINI,
    "gemini-3.1-flash-image-preview": GEMINI,
    "doubao-seedream-4-0-250828": SEEDREAM | {"size": "1K 2K 4K", "quality": "standard fast"},
    "doubao-seedream-4-5-251128": SEEDREAM | {"size": "2K 4K"},
    "doubao-seedream-5-0-260128": SEEDREAM | {"size": "2K 3K"},
    "doubao-seedance-1-5-pro-251215": {
        "size": "480P 720P 1080P",
        "aspectRatio": "16:9 9:16 1:1 4:3 3:4 21:9 adaptive",
        "duration": "4 5 8 10 12",
        "imgMode": "reference_image first_frame last_frame",
        "referenceImage": 4,
    },
    "sora-2": SORA,
    "sora-2-pro": SORA,
}


def test_every_spelling_finds_its_model(shipped_catalog, test_api):
    for model_id in (*SPELLINGS, *OTHER_IDS):
        for name in (model_id, model_id.upper(), *SPELLINGS.get(model_id, ())):
            assert test_api.get(f"models/{name}").json().get("modelId") == model_id, name
    assert test_api.get("models").json()["total"] == len(MODELS)


def test_the_models_that_frontends_were_built_on_publish_their_known_values(shipped_catalog, test_api):
    for model_id, expected in PUBLISHED.items():
        capabilities = test_api.get(f"models/{model_id}/capabilities").json()["capabilities"]
        published = {
            name: " ".join(shape.get("values", ())) or shape.get("max", shape.get("num"))
            for name, shape in capabilities.items()
            if name in expected
        }
        assert published == expected, model_id


@pytest.mark.parametrize(
    ("model_id", "asked", "size", "ratio"),
    [
        ("doubao-seedream-3-0-t2i-250415", "1024x1024", "1K", "1:1"),
        ("doubao-seedream-3-0-t2i-250415", "512x512", "512x512", None),
        ("doubao-seedream-4-0-250828", "1024x1024", "1K", "1:1"),
        ("doubao-seedream-4-5-251128", "1024x1024", "2K", "1:1"),
        ("doubao-seedance-1-0-pro-250528", "1280x720", "720P", "16:9"),
        ("qwen-image", "512x1024", "512*1024", None),
        ("sora-2", "720x1280", "720P", "9:16"),
        ("wan2.5-t2v-preview", "624*624", "480P", "1:1"),
        ("wan2.6-t2v", "832*480", "720P", "16:9"),
        ("wan2.6-t2v", "960*960", "720P", "1:1"),
        ("wan2.6-t2v", "832*1088", "720P", "3:4"),
        ("wan2.6-t2v", "1440*1440", "1080P", "1:1"),
        ("wan2.6-t2v", "1248*1632", "1080P", "3:4"),
        ("viduq3-pro", "540p", "540P", "16:9"),
    ],
)
def test_sizes_resolve_to_what_the_model_takes(model_id, asked, size, ratio):
    params = resolve(BY_ID[model_id], {"size": asked}).params
    assert (params["size"], params.get("aspectRatio")) == (size, ratio)


def test_a_retired_model_names_its_successor(shipped_catalog, live_api, monkeypatch):
    monkeypatch.setattr(timezone, "localdate", lambda: date(2026, 6, 25))
    reply = live_api.post("jobs", {"modelId": "gemini-3.1-flash-image-preview", "prompt": "A kite"})
    assert reply.status_code == 503
    assert reply.json()["error"]["message"].endswith("Its successor is gemini-3.1-flash-image.")
    assert live_api.credits() == {"balance": 100, "held": 0, "spent": 0}


def test_every_successor_ships_and_is_not_retiring_itself():
    for model in (model for model in MODELS if model.successor):
        successor = BY_ID[model.successor]
        assert successor.model_type is model.model_type
        assert [route.retires_on for route in successor.routes if route.retires_on] == []


def test_a_description_says_when_a_price_is_an_estimate():
    for model in MODELS:
        assert any(route.price.estimate for route in model.routes) == ("estimate" in model.description), model.model_id


def test_no_shipped_model_is_named_in_adapter_code():
    names = {name for model in MODELS for name in (model.model_id, *model.aliases)}
    names |= {route.upstream_model for model in MODELS for route in model.routes}
    families = "seedream|seedance|gpt-image|dall-e|imagen|nano-banana|viduq|qwen|flux|sora|veo|wan"
    pattern = re.compile(rf"\b({'|'.join(map(re.escape, names))}|{families})(?![a-z])", re.IGNORECASE)
    sources = list((PROJECT / "providers" / "adapters").rglob("*.py"))
    assert sources
    assert [(path.name, match[0]) for path in sources if (match := pattern.search(path.read_text()))] == []


def test_the_page_of_models_is_current():
    call_command("model_table", stdout=(tables := io.StringIO()))
    page = (PROJECT / "docs" / "models.md").read_text(encoding="utf-8")
    assert page[page.index("## Image") :] == tables.getvalue(), "Replace the tables with `gesso model_table`'s"
