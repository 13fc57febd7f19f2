"""Makes what the assistant's settings name exist, when the server starts."""

import logging
from typing import Any

from django.conf import settings

from catalog.models import ModelName
from catalog.parsing import CatalogError
from catalog.saving import save_model
from catalog.specs import ModelType
from gateway.assistant.access import anonymous_user
from gateway.assistant.intents import MODEL_SETTINGS, Intent
from providers.models import Provider

logger = logging.getLogger(__name__)

RELAY, INTENT_RELAY = "newapi", "intent"
TYPES = {Intent.IMAGE: ModelType.IMAGE, Intent.VIDEO: ModelType.VIDEO}
#: Nothing is known of such a model, so it takes whatever its direct route may send, and the vendor judges that.
CAPABILITIES: dict[ModelType, dict[str, Any]] = {
    ModelType.TEXT: {},
    ModelType.IMAGE: {"size": {"free_pixels": {}}, "n": {"type": "integer", "min": 1, "max": 10, "default": 1}},
    ModelType.VIDEO: {
        "size": {"values": ["480P", "720P", "1080P"], "default": "720P"},
        "aspect_ratio": {"values": ["16:9", "9:16", "1:1", "4:3", "3:4", "21:9", "adaptive"], "default": "16:9"},
        "seconds": {"values": [str(seconds) for seconds in range(2, 16)], "default": "5"},
        "img_mode": {"values": ["first_frame", "last_frame", "reference_image"], "default": "first_frame"},
        "watermark": {"type": "boolean", "default": False},
        "seed": {"type": "integer", "min": 0, "max": 2**31 - 1},
        "camera_fixed": {"type": "boolean"},
        "input_reference": 4,
    },
}
ROUTES: dict[ModelType, dict[str, Any]] = {
    ModelType.TEXT: {"price": {"unit": "million_tokens", "input": 0, "output": 0}},
    ModelType.IMAGE: {"price": {"unit": "image", "credits": 0}, "config": {"channel": "openai"}},
    ModelType.VIDEO: {
        "price": {"unit": "second", "credits": 0},
        "config": {"task_style": "ark", "task_path": "/doubao/contents/generations/tasks", "omit": ["generateAudio"]},
    },
}


def prepare_assistant() -> None:
    _add_if_missing("AI_INTENT_MODEL", ModelType.TEXT, [INTENT_RELAY, RELAY])
    for intent, variable in MODEL_SETTINGS.items():
        _add_if_missing(variable, TYPES.get(intent, ModelType.TEXT), [RELAY])
    if not settings.AI_REQUIRE_AUTH:
        anonymous_user()


def _add_if_missing(variable: str, model_type: ModelType, providers: list[str]) -> None:
    name = getattr(settings, variable)
    if not name or ModelName.objects.filter(key=name.casefold()).exists():
        return
    present = set(Provider.objects.filter(name__in=providers).values_list("name", flat=True))
    entry = {
        "modelId": name,
        "modelType": model_type.value,
        "description": f"Added because {variable} names it.",
        "capabilities": CAPABILITIES[model_type],
        "routes": [
            {"provider": each, "upstreamModel": name, **ROUTES[model_type]} for each in providers if each in present
        ],
    }
    try:
        save_model(entry, reason=f"Named by {variable}", needs_price=True)
    except CatalogError as error:
        logger.error("%s names a model that could not be added: %s", variable, error)
    else:
        logger.warning("%s names %s, which was added to the catalog and is free until it is priced.", variable, name)
