"""Everything that is checked before a job holds any credit."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.conf import settings
from django.utils import timezone

from accounts.callers import Caller
from catalog import registry
from catalog.ranking import Conditions, RoutingOptions, rank_routes
from catalog.resolving import Resolved, resolve
from catalog.specs import ModelSpec
from core.errors import ApiError
from generation import latency
from generation.jobs.recipes import InputFile, Recipe, planned_route
from generation.media.assets import owned_asset
from generation.media.references import asset_id_of, check_asset, intern
from generation.models import Asset, Job
from providers import health

PARAM_BY_ROLE = {"audio": "referenceAudio", "mask": "mask"}


@dataclass(frozen=True)
class Order:
    """A request for an image or a video, whichever dialect it came in."""

    model: str
    prompt: str
    ai_params: Mapping[str, Any] = field(default_factory=dict)
    #: `image` or `video`, if the caller said which.
    kind: str | None = None
    provider: Mapping[str, Any] | None = None
    business_params: Mapping[str, Any] = field(default_factory=dict)
    conversation_id: UUID | None = None
    keep_origin_data: bool = False
    #: What the dialect has to say of its own translation.
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class JobPlan:
    """A job that has passed every check and is not saved yet, with the assets that it will read."""

    job: Job
    inputs: list[Asset]


def plan_job(caller: Caller, order: Order, base_url: str) -> JobPlan:
    model = registry.current().model(order.model)
    _check_kind(model, order.kind)
    _check_sizes(order)
    options = RoutingOptions.parse(order.provider)
    resolved = _with_own_files(caller, resolve(model, order.ai_params, prompt=order.prompt))
    check_params_size(resolved.ai_params())
    recipe = _recipe(model, resolved, order)
    own_files = _checked_assets(caller, recipe)
    conditions = Conditions(
        test=caller.test,
        today=timezone.localdate(),
        latency=latency.recent(model) if options.needs_latency else {},
        resting=health.resting(),
        has_public_url=bool(settings.GESSO_PUBLIC_URL),
        own_file_roles=frozenset(role for role, _ in own_files),
    )
    ranking = rank_routes(model, resolved, options, conditions)
    routes = [planned_route(candidate, test=caller.test) for candidate in ranking.candidates]
    price, now = Decimal(routes[0]["price"]), timezone.now()
    job = Job(
        user_id=caller.user_id,
        api_key_id=caller.key_id,
        test=caller.test,
        conversation_id=order.conversation_id,
        base_url=base_url,
        kind=model.model_type.kind,
        model_id=model.model_id,
        prompt=order.prompt,
        ai_params=resolved.ai_params(),
        routing=order.provider,
        business_params=dict(order.business_params),
        recipe=recipe,
        warnings=[*resolved.warnings, *ranking.warnings, *order.warnings],
        routes=routes,
        provider_id=routes[0]["provider_id"],
        estimated=price,
        held=Decimal(0) if caller.test else price,
        poll_interval=min(model.poll_interval, 0.25) if caller.test else model.poll_interval,
        created_at=now,
        due_at=now,
        deadline=now + timedelta(seconds=model.deadline),
    )
    return JobPlan(job, [asset for _, asset in own_files])


def _check_kind(model: ModelSpec, asked: str | None) -> None:
    kind = model.model_type.kind
    if kind not in ("image", "video"):
        message = f"{model.model_id} is a {kind} model, and a job makes an image or a video."
        raise ApiError("invalid_parameter", message, param="modelId")
    if asked not in (None, kind):
        message = f"{model.model_id} makes {kind}s, not {asked}s."
        raise ApiError("invalid_parameter", message, param="generationType", allowed=[kind])


def _check_sizes(order: Order) -> None:
    if not order.prompt.strip():
        raise ApiError("invalid_request", "A prompt is required.", param="prompt")
    if len(order.prompt) > settings.GESSO_MAX_PROMPT_CHARS:
        message = f"A prompt may have at most {settings.GESSO_MAX_PROMPT_CHARS:,} characters."
        raise ApiError("too_large", message, param="prompt")
    limit = settings.GESSO_MAX_BUSINESS_PARAMS_BYTES
    for param, value in (("businessParams", order.business_params), ("provider", order.provider)):
        _check_json_size(value, limit, param)


def check_params_size(ai_params: Mapping[str, Any]) -> None:
    """For aiParams whose inline files have become assets."""
    _check_json_size(ai_params, settings.GESSO_MAX_AI_PARAMS_BYTES, "aiParams")


def _check_json_size(value: Any, limit: int, param: str) -> None:
    if value and len(json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()) > limit:
        raise ApiError("too_large", f"{param} may be at most {limit:,} bytes of JSON.", param=param)


def _with_own_files(caller: Caller, resolved: Resolved) -> Resolved:
    """Replace inline files and Gesso's own links by asset ids."""
    return replace(
        resolved,
        references=tuple(
            replace(reference, url=intern(caller, reference.url, param="referenceImages"))
            for reference in resolved.references
        ),
        audio=resolved.audio and intern(caller, resolved.audio, param="referenceAudio"),
        mask=resolved.mask and intern(caller, resolved.mask, param="mask"),
    )


def _recipe(model: ModelSpec, resolved: Resolved, order: Order) -> Recipe:
    files = [InputFile(url=reference.url, role=reference.role) for reference in resolved.references]
    files += [
        InputFile(url=url, role=role) for role, url in (("mask", resolved.mask), ("audio", resolved.audio)) if url
    ]
    published = model.capabilities.published()["capabilities"] if files else {}
    return {
        "params": dict(resolved.params),
        "extra": dict(resolved.extra),
        "files": files,
        "image_limits": published.get("referenceImage", {}),
        "audio_limits": published.get("referenceAudio", {}),
        "timeout": model.timeout,
        "keep_origin_data": order.keep_origin_data,
    }


def _checked_assets(caller: Caller, recipe: Recipe) -> list[tuple[str, Asset]]:
    """The caller's own files among the inputs, with their roles. The worker checks those that need fetching."""
    own_files = []
    for file in recipe["files"]:
        if asset_id := asset_id_of(file["url"]):
            role, asset = file["role"], owned_asset(caller, asset_id)
            limits = recipe["audio_limits"] if role == "audio" else recipe["image_limits"]
            check_asset(asset, role=role, limits=limits, param=PARAM_BY_ROLE.get(role, "referenceImages"))
            own_files.append((role, asset))
    return own_files
