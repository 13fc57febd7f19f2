"""What differs between two entries of the catalog file, field by field."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from catalog.parameters import stored_as
from catalog.parsing import MODEL_KEYS
from catalog.spelling import snake_case

ABSENT: Any = object()


@dataclass(frozen=True)
class Difference:
    path: str
    #: The values as JSON; None where the field is absent.
    before: str | None
    after: str | None

    @property
    def label(self) -> str:
        """The path in the editor's words: `routes.0.price.credits` is "Route 1 › Price › Credits"."""
        words: list[str] = []
        for step in self.path.removeprefix("capabilities.").split("."):
            if step.isdecimal() and words and words[-1] in ("Routes", "Tiers", "Limits", "Constraints"):
                words[-1] = f"{words[-1].removesuffix('s')} {int(step) + 1}"
            elif parameter := stored_as(step):
                words.append(parameter.label)
            else:
                words.append(snake_case(step).replace("_", " ").capitalize() if step[:1].islower() else step)
        return " › ".join(words)

    def __str__(self) -> str:
        return f"{self.path}: {self.before or '(none)'} -> {self.after or '(none)'}"


def differences(before: Any, after: Any) -> list[Difference]:
    """In the order of the editor's sections, since PostgreSQL keeps no order of keys."""
    order = {key: position for position, key in enumerate(MODEL_KEYS)}
    return sorted(_compare(before, after, ()), key=lambda each: order.get(each.path.partition(".")[0], -1))


def _compare(before: Any, after: Any, path: tuple[str, ...]) -> Iterator[Difference]:
    if before is ABSENT or after is ABSENT:
        # The first route or the last parameter reads better on a line of its own than inside its container.
        present = after if before is ABSENT else before
        if present and (path == ("capabilities",) or _are_rows(present)):
            before, after = (type(present)() if side is ABSENT else side for side in (before, after))
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from _compare(before.get(key, ABSENT), after.get(key, ABSENT), (*path, key))
    elif _are_rows(before) and _are_rows(after):
        yield from _compare_rows(before, after, path)
    elif not _same(before, after):
        yield Difference(".".join(path), _shown(before), _shown(after))


def _compare_rows(before: list[Any], after: list[Any], path: tuple[str, ...]) -> Iterator[Difference]:
    # Rows that only moved up or down, because another was added or removed before them, are not news.
    while before and after and _same(before[-1], after[-1]):
        before, after = before[:-1], after[:-1]
    for index in range(max(len(before), len(after))):
        old, new = (rows[index] if index < len(rows) else ABSENT for rows in (before, after))
        yield from _compare(old, new, (*path, str(index)))


def _are_rows(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _same(one: Any, other: Any) -> bool:
    """Equality as JSON has it: 1 is 1.0, but not true."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_same, one, other))
    return one == other and isinstance(one, bool) == isinstance(other, bool)


def _shown(value: Any) -> str | None:
    return None if value is ABSENT else json.dumps(value, ensure_ascii=False)
