"""How drf-spectacular reads Gesso's views. Every view imports this, so it imports none of them."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import Direction
from rest_framework.serializers import Serializer


class ViewSchema(AutoSchema):
    def get_auth(self) -> list[dict[str, Any]]:
        return [{"bearer": []}] if self.view.authentication_classes else []

    def get_serializer_name(self, serializer: Serializer, direction: Direction) -> str:
        """drf-spectacular adds `Request` to the name of what is sent, even if it ends so already."""
        name = type(serializer).__name__.removesuffix("Serializer")
        return name.removesuffix("Request") if direction == "request" else name
