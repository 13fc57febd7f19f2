"""`/api/schema` and `/api/docs`. Both are public, and read no credential."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiYamlRenderer
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

# Swagger UI styles its elements inline, and shows a binary reply through a blob.
POLICY = "default-src 'self'; img-src 'self' data: blob:; media-src 'self' blob:; style-src 'self' 'unsafe-inline'"


class FormatOrAccept(DefaultContentNegotiation):
    """DRF's usual negotiation. The API's settings switch off both `Accept` and `?format=`."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        return super().select_renderer(request, renderers, request.query_params.get("format"))


class SchemaView(SpectacularAPIView):
    authentication_classes = []
    content_negotiation_class = FormatOrAccept

    @extend_schema(exclude=True)
    def get(self, request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
        renderer = request.accepted_renderer
        headers = {
            "Content-Type": f"{renderer.media_type}; charset=utf-8",
            "Content-Disposition": f'inline; filename="gesso.{renderer.format}"',
        }
        return HttpResponse(_rendered(renderer.format), headers=headers)


@cache
def _rendered(file_format: str) -> bytes:
    renderer = OpenApiJsonRenderer() if file_format == "json" else OpenApiYamlRenderer()
    return renderer.render(_document(), renderer_context={})


@cache
def _document() -> dict[str, Any]:
    """It takes most of a second, and nothing in it changes while the process lives."""
    return SchemaView.generator_class().get_schema(public=True)


@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    response = render(request, "openapi/docs.html")
    response["Content-Security-Policy"] = POLICY
    return response
