"""What the `/llmage` views share."""

from typing import Any

from rest_framework.request import Request
from rest_framework.views import APIView

from core.parsers import FormParser, JsonParser, MultiPartParser, body_of
from gateway.openai.base import required_text
from gateway.openai.fields import flat_fields


class LlmageView(APIView):
    parser_classes = [JsonParser, MultiPartParser, FormParser]


def fields_of(request: Request) -> dict[str, Any]:
    """A form sends the fields that were left empty too, and they count as absent."""
    return {name: value for name, value in flat_fields(body_of(request)).items() if value != ""}


def take_model(fields: dict[str, Any], usual_name: str = "model") -> str:
    """`llmid` and `model` both take a model's id or alias."""
    names: dict[str, Any] = {name: fields.pop(name) for name in ("llmid", "model") if name in fields}
    return required_text(names, next(iter(names), usual_name))
