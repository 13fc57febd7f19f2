"""What the editor's script asks the server: how an unsaved model would look and behave, and a token to try one."""

from contextlib import suppress
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from rest_framework_simplejwt.tokens import AccessToken

from catalog import registry
from catalog.admin.pages import Page
from catalog.admin.pricing import describe_price
from catalog.api.serializers import published_capabilities
from catalog.constraints import first_broken
from catalog.files import parse_document, write_document
from catalog.models import AiModel
from catalog.parsing import CatalogError, parse_model
from catalog.resolving import Resolved, options, resolve
from catalog.saving import check_model, providers_by_name
from catalog.specs import ModelSpec, ModelType, RouteSpec
from catalog.spelling import respell_model
from core.errors import ApiError

TOKEN_LIFETIME = timedelta(minutes=5)


class PreviewEndpoint(Page):
    needs = ()

    def post(self, request: HttpRequest) -> JsonResponse:
        self.require("view" if self.may["view"] else "add")
        try:
            entry = respell_model(parse_document(request.POST.get("document", "")))
            ai_params = parse_document(request.POST.get("aiParams", "{}"))
        except CatalogError as error:
            return JsonResponse({"entry": None, "problems": [asdict(problem) for problem in error.problems]})
        pk = request.POST.get("pk", "")
        model = AiModel.objects.filter(pk=pk).first() if pk.isdecimal() else None
        spec: ModelSpec | None
        try:
            spec, problems = check_model(entry, model, providers_by_name(registry.current().providers.values()))[1], []
        except CatalogError as error:
            spec, problems = _sound_part(entry), error.problems
        return JsonResponse(
            {
                "entry": write_document(entry),
                "problems": [asdict(problem) for problem in problems],
                "contract": spec and published_capabilities(spec, test=False, today=timezone.localdate()),
                "outcome": spec and _outcome(spec, ai_params, request.POST.get("prompt", "")),
            }
        )


class TokenEndpoint(Page):
    """A short-lived JWT like the one that the user's password would get, so that the page can call the real API."""

    def post(self, request: HttpRequest) -> JsonResponse:
        token = AccessToken.for_user(self.user)
        token.set_exp(lifetime=TOKEN_LIFETIME)
        return JsonResponse({"token": str(token)})


def _sound_part(entry: dict[str, Any]) -> ModelSpec | None:
    """A model that is still being written can be previewed before it has an id or a finished route."""
    providers = providers_by_name(registry.current().providers.values())
    core = {"modelId": "new-model", "modelType": entry.get("modelType"), "capabilities": entry.get("capabilities")}
    attempts: list[dict[str, Any]] = [entry, entry | core, entry | {"routes": []}, core]
    for attempt in attempts:
        with suppress(CatalogError):
            return parse_model(attempt, providers)
    return None


def _outcome(spec: ModelSpec, ai_params: dict[str, Any], prompt: str) -> dict[str, Any]:
    try:
        resolved = resolve(spec, ai_params, prompt=prompt)
    except ApiError as error:
        return {"refusal": error.message}
    return {
        "aiParams": resolved.ai_params(),
        "options": options(spec, resolved),
        "prices": [_price(spec, route, resolved) for route in spec.routes],
    }


def _price(spec: ModelSpec, route: RouteSpec, resolved: Resolved) -> dict[str, Any]:
    if spec.model_type in (ModelType.IMAGE, ModelType.VIDEO):
        price = f"{route.price.quote(resolved).total.normalize():f} credits"
    else:
        price = describe_price(route.price)
    skipped = "not set up" if route.provider.unusable_because else None
    if route.is_retired(timezone.localdate()):
        skipped = "retired"
    elif first_broken(route.limits, resolved.facts):
        skipped = "outside its limits"
    return {"provider": route.provider.name, "price": price, "skipped": skipped}
