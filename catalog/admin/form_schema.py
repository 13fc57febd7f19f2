"""What the editor's script needs to draw its form: the table of parameters, and how to word the rest."""

from typing import Any

from catalog import registry
from catalog.model_types import ModelType
from catalog.parameters import PARAMETERS, ROLES
from catalog.prices import UNITS

#: Shown greyed in an empty list of values. A text parameter without one starts as free text.
EXAMPLES = {
    "size": "720P, 1080P",
    "quality": "standard, high",
    "aspectRatio": "16:9, 9:16, 1:1",
    "duration": "4, 8",
    "outputFormat": "png, jpeg",
    "moderation": "auto, low",
    "inputFidelity": "low, high",
    "responseFormat": "url, b64_json",
    "sequentialImageGeneration": "disabled, auto",
    "imgMode": ", ".join(ROLES),
}


def form_schema() -> dict[str, Any]:
    return {
        "parameters": [
            {
                "name": parameter.name,
                "label": parameter.label,
                "help": parameter.help,
                "valueType": parameter.value_type,
                "modelTypes": parameter.model_types,
                "storedNames": parameter.stored_names,
                "aliases": parameter.aliases,
                "example": EXAMPLES.get(parameter.name),
            }
            for parameter in PARAMETERS
        ],
        "roles": ROLES,
        "modelTypes": [{"value": each, "label": each.kind.title(), "units": UNITS[each]} for each in ModelType],
        "providers": [
            {"name": provider.name, "problem": provider.unusable_because}
            for provider in registry.current().providers.values()
        ],
    }
