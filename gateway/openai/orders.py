"""Starts a job from OpenAI's fields, and words its refusals in OpenAI's names."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from catalog import registry
from catalog.notation import fold
from core.errors import ApiError
from gateway.openai.base import required_text
from generation.jobs.creating import Order

#: They identify the application's own user to OpenAI, and change nothing that is made.
END_USER_FIELDS = ("user", "safety_identifier")
PARAM_NAMES = {"modelId": "model", "generationType": "model"}


def order_of(fields: dict[str, Any], kind: str, *, keep_origin_data: bool = False) -> Order:
    """Whatever is not the model, the prompt or the routing is a parameter, for the model's capabilities to judge."""
    model, prompt, provider = required_text(fields, "model"), required_text(fields, "prompt"), fields.pop("provider")
    end_user = {name: fields.pop(name) for name in END_USER_FIELDS if isinstance(fields.get(name), str)}
    return Order(
        model=model,
        prompt=prompt,
        ai_params=_without_foreign_auto(model, fields),
        kind=kind,
        provider=provider or None,
        business_params=end_user,
        keep_origin_data=keep_origin_data,
    )


@contextmanager
def openai_names(sent: Mapping[str, Any], names: Mapping[str, str]) -> Iterator[None]:
    """Make a refusal's `param` the field that the caller sent, or else OpenAI's name for it."""
    try:
        yield
    except ApiError as error:
        if error.param and error.param not in sent:
            snake_case = re.sub(r"(?<=[a-z])[A-Z]", lambda letter: f"_{letter[0].lower()}", error.param)
            known = {**PARAM_NAMES, **names}
            error.param = snake_case if snake_case in sent else known.get(error.param, snake_case)
        raise


def _without_foreign_auto(model_name: str, fields: dict[str, Any]) -> dict[str, Any]:
    """`auto` is how OpenAI says "the default", so it is left out for a model that has no such value."""
    if "auto" not in fields.values():
        return fields
    capabilities = registry.current().model(model_name).capabilities.by_name
    offered = {fold(name) for name, capability in capabilities.items() if "auto" in capability.values}
    return {name: value for name, value in fields.items() if value != "auto" or fold(name) in offered}
