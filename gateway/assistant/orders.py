"""Starts the assistant's image and video jobs, each on the one model that the operator chose for it."""

from typing import Any

from rest_framework.request import Request

from accounts.callers import caller_of
from catalog import registry
from catalog.notation import as_integer
from catalog.specs import ModelSpec
from core.parsers import body_of
from gateway.assistant.intents import Intent
from gateway.assistant.sizes import shape_fields
from gateway.openai.orders import openai_names, order_of
from generation.jobs.creating import plan_job, start_job
from generation.media.links import base_url_of
from generation.models import Job

KINDS = {Intent.IMAGE: "image", Intent.VIDEO: "video"}
#: Every WorkPlan has them, and few models do.
PLAN_HINTS = ("steps", "fps")
RANDOM_SEED = -1


def start(request: Request, intent: Intent, fields: dict[str, Any], *, keep_origin_data: bool = False) -> Job:
    """`fields` are flat: the prompt, the routing and the model's parameters."""
    images_param = next((name for name in ("messages", "content") if name in body_of(request)), "image")
    names = {"referenceImage": images_param, "referenceImages": images_param, "aspectRatio": "size"}
    with openai_names(body_of(request), names):
        model = registry.current().model(intent.model)
        fitted, warnings = _fitted(fields, model)
        order = order_of(fitted, KINDS[intent], keep_origin_data=keep_origin_data, optional=PLAN_HINTS)
        plan = plan_job(caller_of(request), order, base_url_of(request))
        plan.job.warnings += warnings
        return start_job(plan)


def _fitted(sent: dict[str, Any], model: ModelSpec) -> tuple[dict[str, Any], list[str]]:
    fields, warnings = {"provider": None, **sent, "model": model.model_id}, []
    if "model" in sent and registry.current().by_name.get(str(sent["model"]).casefold()) is not model:
        warnings.append(f"model was ignored, because this route always uses {model.model_id}.")
    if as_integer(fields.get("seed")) == RANDOM_SEED:
        del fields["seed"]
    if "size" in fields:
        fields = shape_fields(fields.pop("size"), model) | fields
    return fields, warnings
