"""Merges mentioned images into `aiParams`, which otherwise keeps the caller's own spelling and shape."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from functools import cache, partial
from typing import Any

from accounts.callers import Caller
from catalog.asking import published_name, read_request
from catalog.model_types import ModelType
from catalog.notation import fold
from catalog.references import PARAM, read_references, read_url
from catalog.specs import ModelSpec, RouteSpec
from core.errors import ApiError
from generation.media.links import holds_files
from generation.media.references import intern

#: An object within aiParams, and one of its keys.
Slot = tuple[dict[str, Any], str]


def merge_images(
    caller: Caller, model: ModelSpec, ai_params: Mapping[str, Any], images: Sequence[str]
) -> dict[str, Any]:
    """A copy that is fit to store: each own file is `asset:<uuid>`, and the images follow the caller's references."""
    # A misspelled request is refused before any of its inline files is stored.
    read_request(model.capabilities, ai_params, prompt="")
    merged, keep = deepcopy(dict(ai_params)), cache(partial(intern, caller))
    names = [(slot, published_name(model.capabilities, slot[1])) for slot in _slots(merged)]
    for (holder, key), name in names:
        if holds_files(key) and holder[key]:
            holder[key] = _interned(holder[key], PARAM if name == "referenceImage" else name or key, keep)

    slots = [slot for slot, name in names if name == "referenceImage"]
    filled = [(holder, key) for holder, key in slots if holder[key] not in (None, [])]
    has_mode = any(name == "imgMode" and holder[key] for (holder, key), name in names)
    for holder, key in filled or slots[:1] or [(merged, PARAM)]:
        given = holder.get(key)
        entries = given if isinstance(given, list) else [] if given is None else [given]
        if (joined := _joined(model, entries, images, has_mode=has_mode)) != entries:
            holder[key] = joined
    return merged


def _slots(params: dict[str, Any]) -> Iterator[Slot]:
    for key, value in params.items():
        if fold(key) == "extraparams" and isinstance(value, dict):
            yield from _slots(value)
        else:
            yield params, key


def _interned(files: Any, param: str, keep: Callable[..., str]) -> Any:
    urls = {each.url for each in read_references(files)} if param == PARAM else {read_url(files, param)}

    def visit(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: visit(item) for key, item in value.items()}
        if isinstance(value, list):
            return [visit(item) for item in value]
        if isinstance(value, str) and value in urls:
            return keep(value, param=param)
        # Kept unchecked, it would be base64 in a row, or a link to anybody's asset on reading.
        if isinstance(value, str) and value.lstrip()[:6].lower().startswith(("data:", "asset:")):
            raise ApiError("invalid_parameter", f"An entry of {param} may name only one file.", param=param)
        return value

    return visit(files)


def _joined(model: ModelSpec, entries: list[Any], images: Sequence[str], *, has_mode: bool) -> list[Any]:
    video = model.model_type is ModelType.VIDEO
    kept: dict[tuple[str, str], Any] = {}
    for entry, reference in zip(entries, read_references(entries), strict=True):
        # One picture may be both the first and the last frame of a loop.
        kept.setdefault((reference.url, reference.role if video else ""), entry)
    present = {url for url, _ in kept}
    added = [url for url in dict.fromkeys(images) if url not in present]
    role = None if has_mode else _role_of_mentions(model, alone=len(kept) + len(added) == 1)
    return [*kept.values(), *(_video_entry(url, role) if video else url for url in added)]


def _video_entry(url: str, role: str | None) -> dict[str, Any]:
    return {"type": "image_url", "image_url": {"url": url}} | ({"role": role} if role else {})


def _role_of_mentions(model: ModelSpec, *, alone: bool) -> str | None:
    """A mention is something to draw on, or failing that the opening picture. It is never a last frame by accident."""
    modes = model.capabilities.standard.get("imgMode")
    if modes is None:
        return None
    roles = ["reference_image", "first_frame"]
    if alone and model.routes and not any(map(_takes_references, model.routes)):
        roles.reverse()
    return next((role for role in roles if role in modes.values), None)


def _takes_references(route: RouteSpec) -> bool:
    facts = {"imgMode": ("reference_image",)}
    return all(rule.permits(facts) for rule in route.limits if rule.names == facts.keys())
