"""Starts a job from OpenAI's fields, and words its refusals in OpenAI's names."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from catalog import registry
from catalog.asking import dropped, published_name
from catalog.notation import fold
from core.errors import ApiError
from gateway.openai.base import required_text
from generation.jobs.creating import Order

#: They identify the application's own user to OpenAI, and change nothing that is made.
END_USER_FIELDS = ("user", "safety_identifier")
#: OpenAI's image fields that a model has only as extra parameters. To an SDK's user they are no unknown names.
IMAGE_OPTIONS = ("style", "background", "output_compression", "complexity")
PARAM_NAMES = {"modelId": "model", "generationType": "model"}


def order_of(
    fields: dict[str, Any], kind: str, *, keep_origin_data: bool = False, optional: Iterable[str] = ()
) -> Order:
    """Whatever is not the model, the prompt or the routing is a parameter, for the model's capabilities to judge.

    Those named in `optional` are the dialect's own, and are dropped with a warning if the model lacks them.
    """
    model, prompt, provider = required_text(fields, "model"), required_text(fields, "prompt"), fields.pop("provider")
    end_user = {name: fields.pop(name) for name in END_USER_FIELDS if isinstance(fields.get(name), str)}
    fields = _without_foreign_auto(model, fields)
    lacking = [
        name
        for name in (*optional, *(IMAGE_OPTIONS if kind == "image" else ()))
        if name in fields and not published_name(registry.current().model(model).capabilities, name)
    ]
    return Order(
        model=model,
        prompt=prompt,
        ai_params={name: value for name, value in fields.items() if name not in lacking},
        kind=kind,
        provider=provider or None,
        business_params=end_user,
        keep_origin_data=keep_origin_data,
        warnings=tuple(map(dropped, lacking)),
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
