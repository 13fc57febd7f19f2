"""Builds models without a database, for the tests of resolving, prices and ranking."""

import json
from functools import cache

import pytest
from django.conf import settings

from catalog.parsing import parse_model
from catalog.resolving import resolve
from core.errors import ApiError
from providers.specs import ProviderSpec

IMAGE, VIDEO = 2, 3
URL = "https://example.com/a.png"
RATIOS = ["1:1", "2:3", "3:2", "3:4", "4:3", "9:16", "16:9", "21:9"]

PROVIDERS = {
    provider.name: provider
    for provider in [
        ProviderSpec(1, "ark", "ark", "https://ark.test", aliases=("火山方舟",), api_key="key"),
        ProviderSpec(2, "hub", "aihubmix", "https://hub.test", api_key="key"),
        ProviderSpec(3, "relay", "openai", "https://relay.test", api_key="key"),
        ProviderSpec(4, "spare", "openai", "https://spare.test", api_key="key"),
        ProviderSpec(5, "keyless", "openai", "https://keyless.test", api_key_env="KEYLESS_KEY"),
        ProviderSpec(6, "wan", "dashscope", "https://wan.test", api_key="key"),
    ]
}


def model_with(capabilities=None, model_type=IMAGE, **fields):
    return parse_model({"modelId": "maker", "modelType": model_type, "capabilities": capabilities, **fields}, PROVIDERS)


def route(provider="ark", credits=1, unit="request", **fields):
    return {"provider": provider, "price": {"unit": unit, "credits": credits}, **fields}


def image(role):
    return {"type": "image_url", "image_url": {"url": URL}, "role": role}


def refusal(model, ai_params, **options):
    with pytest.raises(ApiError) as caught:
        resolve(model, ai_params, **options)
    return caught.value


@cache
def shipped_models():
    documents = [json.loads(path.read_text("utf-8")) for path in sorted(settings.GESSO_CATALOG_DIR.glob("*.json"))]
    providers = {
        entry["name"]: ProviderSpec(index, entry["name"], entry["adapter"], "https://vendor.test", api_key="key")
        for index, entry in enumerate(entry for document in documents for entry in document.get("providers", []))
    }
    return [parse_model(entry, providers) for document in documents for entry in document.get("models", [])]
