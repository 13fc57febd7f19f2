"""The shipped models as the Markdown tables of docs/models.md. Neither the database nor the date has a part in it."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from django.conf import settings

from catalog.capability import Capability
from catalog.files import read_document
from catalog.parsing import parse_model
from catalog.prices import Price
from catalog.specs import ModelSpec, ModelType, RouteSpec
from providers.specs import ProviderSpec

HEADINGS = {ModelType.IMAGE: "Image", ModelType.VIDEO: "Video", ModelType.TEXT: "Text", ModelType.SPEECH: "Speech"}
UNITS = {
    "image": "an image",
    "second": "a second",
    "request": "a request",
    "million_characters": "a million characters",
}
#: The parameters that tell models apart at a glance, and what follows their values.
SHOWN = {"size": "", "duration": " s", "imgMode": ""}


def shipped_models() -> list[ModelSpec]:
    files = [read_document(path.read_bytes()) for path in sorted(settings.GESSO_CATALOG_DIR.glob("*.json"))]
    entries = [entry for file in files for entry in file.get("providers", ())]
    providers = {
        entry["name"]: ProviderSpec(number, entry["name"], entry["adapter"], entry["baseUrl"])
        for number, entry in enumerate(entries)
    }
    return [parse_model(entry, providers) for file in files for entry in file.get("models", ())]


def model_tables(models: Sequence[ModelSpec]) -> str:
    sections = []
    for model_type, heading in HEADINGS.items():
        rows = [_row(model) for model in models if model.model_type is model_type]
        sections.append(
            "\n".join([f"## {heading}", "", "| Model | About | Routes and credits |", "|---|---|---|", *rows])
        )
    return "\n\n".join(sections) + "\n"


def _row(model: ModelSpec) -> str:
    names = [f"**`{model.model_id}`**", *(f"`{alias}`" for alias in model.aliases)]
    about = [model.description, _summary(model), model.successor and f"Successor: `{model.successor}`"]
    return f"| {_cell(names)} | {_cell(about)} | {_cell(map(_route, model.routes))} |"


def _cell(lines: Iterable[str]) -> str:
    return "<br>".join(filter(None, lines)).replace("|", r"\|")


def _summary(model: ModelSpec) -> str:
    standard, limits = model.capabilities.standard, model.capabilities.limits
    parts = [_values(standard[name]) + unit for name, unit in SHOWN.items() if name in standard]
    if most := limits.get("referenceImage", {}).get("num"):
        parts.append(f"up to {most} input images" if most > 1 else "1 input image")
    return "; ".join(parts)


def _values(capability: Capability) -> str:
    values = [str(value) for value in capability.choices]
    if capability.name == "duration" and 2 < len(values) == int(values[-1]) - int(values[0]) + 1:
        return f"{values[0]} to {values[-1]}"
    return ", ".join(values).replace("*", "x")


def _route(route: RouteSpec) -> str:
    limited = ", limited" if route.limits else ""
    retiring = f", until {route.retires_on}" if route.retires_on else ""
    return f"{route.provider.name}{limited}{retiring}: {_price(route.price)}"


def _price(price: Price) -> str:
    about = "about " if price.estimate else ""
    if price.unit == "million_tokens":
        return f"{about}{_amount(price.input)} in, {_amount(price.output)} out, a million tokens"
    rates = [price.credits, *(tier.credits for tier in price.tiers)]
    span = " to ".join(map(_amount, sorted({min(rates), max(rates)})))
    return f"{about}{span} {UNITS[price.unit]}"


def _amount(credits: Decimal) -> str:
    return f"{credits.normalize():f}"
