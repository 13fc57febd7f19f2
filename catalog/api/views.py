"""The model routes. They read the process's snapshot of the catalog, and cost no query of their own."""

import hashlib
from dataclasses import replace
from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.cache import get_conditional_response
from django.utils.http import quote_etag
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework.decorators import action
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from accounts.callers import caller_of
from catalog import registry
from catalog.api.serializers import (
    ModelCapabilitiesSerializer,
    ModelQuerySerializer,
    ModelSerializer,
    ResolutionSerializer,
    ResolveRequestSerializer,
    published_capabilities,
    published_model,
)
from catalog.ranking import Conditions, Ranking, RoutingOptions, rank_routes
from catalog.resolving import Resolved, options, resolve
from catalog.specs import ModelSpec
from core.errors import ApiError
from providers import health

MODEL_ID = OpenApiParameter("modelId", str, OpenApiParameter.PATH, description="An id or an alias, in any letter case.")
NOT_MODIFIED = OpenApiResponse(description="`If-None-Match` holds the current `ETag`.")


@extend_schema(tags=["Models"])
class ModelViewSet(GenericViewSet):
    serializer_class = ModelSerializer
    lookup_field = "modelId"
    lookup_value_regex = ".+?"

    @extend_schema(
        summary="List models",
        parameters=[ModelQuerySerializer],
        responses={200: ModelSerializer(many=True), 304: NOT_MODIFIED},
    )
    def list(self, request: Request) -> HttpResponseBase:
        """List the active models, with their capabilities, routes and prices."""
        query = ModelQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        wanted = query.validated_data.get("modelType")
        models: Any = [model for model in registry.current().models if wanted in (None, model.model_type)]
        test, today = caller_of(request).test, timezone.localdate()
        page = [published_model(model, test=test, today=today) for model in self.paginate_queryset(models) or ()]
        return _with_etag(request, self.get_paginated_response(page).data)

    @extend_schema(summary="Get a model", parameters=[MODEL_ID], responses={200: ModelSerializer, 304: NOT_MODIFIED})
    def retrieve(self, request: Request, modelId: str) -> HttpResponseBase:
        """Read one model."""
        model = registry.current().model(modelId)
        return _with_etag(request, published_model(model, test=caller_of(request).test, today=timezone.localdate()))

    @extend_schema(
        operation_id="models_capabilities",
        summary="Get a model's capabilities",
        parameters=[MODEL_ID],
        responses={200: ModelCapabilitiesSerializer, 304: NOT_MODIFIED},
    )
    @action(detail=True)
    def capabilities(self, request: Request, modelId: str) -> HttpResponseBase:
        """Read what a model takes. Every model publishes the same keys."""
        model, test = registry.current().model(modelId), caller_of(request).test
        return _with_etag(request, published_capabilities(model, test=test, today=timezone.localdate()))

    @extend_schema(
        operation_id="models_resolve",
        summary="Check and price a request",
        parameters=[MODEL_ID],
        request=ResolveRequestSerializer,
        responses=ResolutionSerializer,
    )
    @action(detail=True, methods=["post"])
    def resolve(self, request: Request, modelId: str) -> Response:
        """Try out a request for free: what would be sent, what could still be chosen, and what it would cost."""
        model = registry.current().model(modelId)
        body = ResolveRequestSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        asked = body.validated_data
        routing = RoutingOptions.parse(asked.get("provider"))
        resolved = resolve(model, asked.get("aiParams"), prompt=asked.get("prompt") or "")
        ranking = _ranking(model, resolved, routing, test=caller_of(request).test)
        quote = ranking.candidates[0].quote
        return Response(
            {
                "aiParams": resolved.ai_params(),
                "options": options(model, resolved),
                "warnings": [*resolved.warnings, *ranking.warnings],
                "estimatedCredits": quote and quote.total,
            }
        )


def _ranking(model: ModelSpec, resolved: Resolved, routing: RoutingOptions, *, test: bool) -> Ranking:
    """A form needs its options even while no route can serve it, so that is only a warning here."""
    conditions = Conditions(test=test, today=timezone.localdate(), resting=frozenset() if test else health.resting())
    try:
        return rank_routes(model, resolved, routing, conditions)
    except ApiError as error:
        if error.code != "no_provider":
            raise
        by_first_route = rank_routes(model, resolved, routing, replace(conditions, test=True))
        return replace(by_first_route, warnings=(error.message,))


def _with_etag(request: Request, document: Any) -> HttpResponseBase:
    body = JSONRenderer().render(document)
    etag = quote_etag(hashlib.sha256(body).hexdigest()[:32])
    headers = {"ETag": etag, "Cache-Control": "private, no-cache", "Vary": "Authorization, Gesso-Test-Mode"}
    response = HttpResponse(body, content_type="application/json", headers=headers)
    return get_conditional_response(request, etag=etag, response=response) or response
