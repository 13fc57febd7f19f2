from typing import Any

from rest_framework.request import Request
from rest_framework.response import Response

from catalog import registry
from catalog.specs import ModelSpec
from gateway.openai.base import OpenAiView
from gateway.openai.orders import openai_names
from gateway.openai.schemas import listing as described


class ModelsView(OpenAiView):
    @described.LIST
    def get(self, request: Request) -> Response:
        """Every active model of the catalog. The native API has their capabilities."""
        return Response({"object": "list", "data": [model_object(model) for model in registry.current().models]})


class ModelView(OpenAiView):
    @described.RETRIEVE
    def get(self, request: Request, model: str) -> Response:
        """One model, by its id or an alias."""
        with openai_names({}, {}):
            return Response(model_object(registry.current().model(model.removesuffix("/"))))


def model_object(model: ModelSpec) -> dict[str, Any]:
    retirements = [route.retires_on for route in model.routes if route.retires_on]
    return {
        "id": model.model_id,
        "object": "model",
        "created": int(model.created_at.timestamp()),
        "owned_by": "gesso",
        "shutdown_date": max(retirements) if retirements and len(retirements) == len(model.routes) else None,
        "type": model.model_type.kind,
    }
