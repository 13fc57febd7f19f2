"""Collects everything that is wrong with a catalog entry, so that one attempt shows it all."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from catalog.notation import Number, as_number, fold, listed, suggestion


@dataclass(frozen=True)
class Problem:
    path: str
    message: str

    def __str__(self) -> str:
        return f"{self.path}: {self.message}" if self.path else self.message


class CatalogError(Exception):
    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(map(str, self.problems)))


@dataclass(frozen=True)
class Place:
    """A position in a document. Its readers note a problem there and return something harmless to go on with."""

    path: str = ""
    problems: list[Problem] = field(default_factory=list)

    def __truediv__(self, step: str | int) -> "Place":
        return Place(f"{self.path}.{step}" if self.path else str(step), self.problems)

    def report(self, message: str) -> None:
        self.problems.append(Problem(self.path, message))

    def raise_problems(self) -> None:
        if self.problems:
            raise CatalogError(self.problems)

    def mapping(self, value: Any) -> Mapping[str, Any]:
        if isinstance(value, Mapping):
            return value
        if value is not None:
            self.report("Must be an object.")
        return {}

    def fields(self, value: Any, known: Collection[str], *, others: bool = False) -> dict[str, Any]:
        """An object's values that are not null, under the `known` spelling of their keys.

        With `others`, an unknown key is passed over unless it looks like a slip.
        """
        names = {fold(name): name for name in known}
        found = {}
        for key, item in self.mapping(value).items():
            if name := names.get(fold(key)):
                if item is not None:
                    found[name] = item
            elif hint := suggestion(key, known):
                (self / key).report(f"Unknown key.{hint}")
            elif not others:
                (self / key).report(f"Unknown key. Use {listed(known)}.")
        return found

    def items(self, value: Any) -> list[tuple["Place", Any]]:
        if isinstance(value, list | tuple):
            return [(self / index, item) for index, item in enumerate(value)]
        if value is not None:
            self.report("Must be a list.")
        return []

    def text(self, value: Any, *, required: bool = False) -> str:
        if value is not None and not isinstance(value, str):
            self.report("Must be text.")
            return ""
        if required and not (value or "").strip():
            self.report("Is required.")
        return value or ""

    def flag(self, value: Any, default: bool) -> bool:
        if value is not None and not isinstance(value, bool):
            self.report("Must be true or false.")
        return value if isinstance(value, bool) else default

    def number(self, value: Any, *, positive: bool = False, whole: bool = False) -> Number | None:
        if value is None:
            return None
        number = as_number(value)
        if number is None or (positive and number <= 0) or (whole and number != int(number)):
            self.report(f"Must be a {'whole ' if whole else ''}number{' above 0' if positive else ''}.")
            return None
        return int(number) if whole else number

    def ordered(self, low: Number | None, high: Number | None) -> None:
        if low is not None and high is not None and low > high:
            self.report(f"The minimum ({low}) is above the maximum ({high}).")
