"""Rules between parameters: a model's constraints, a route's limits and the conditions of its price tiers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from catalog.capability import describe_range, within, without_none
from catalog.notation import Number, listed
from catalog.parameters import BY_NAME
from core.errors import ApiError

#: What rules see of a request: for each parameter, the keys of its values. A size is there as pixels and as a tier,
#: `imgMode` as every role in use, files as a count and the prompt as a length. What is absent has no keys.
Facts = Mapping[str, tuple[Any, ...]]

SUBJECTS = {
    "referenceImage": "the number of referenceImages",
    "referenceAudio": "the number of referenceAudio files",
    "mask": "the number of masks",
    "prompt": "the length of the prompt",
    "freePixels": "freePixels (a size that is not in the list)",
}


@dataclass(frozen=True)
class Clause:
    """One parameter's side of a rule: a list of values, or else a range."""

    name: str
    values: tuple[Any, ...] | None = None
    keys: frozenset[Any] = frozenset()
    minimum: Number | None = None
    maximum: Number | None = None

    def matches(self, facts: Facts) -> bool:
        return any(map(self._holds, facts.get(self.name, ())))

    def permits(self, facts: Facts) -> bool:
        present = facts.get(self.name, ())
        return all(map(self._holds, present)) if self.name == "imgMode" else not present or self.matches(facts)

    def published(self) -> list[Any] | dict[str, Any]:
        return without_none({"min": self.minimum, "max": self.maximum}) if self.values is None else list(self.values)

    def describe(self, verb: str) -> str:
        if self.values is None:
            values = describe_range(self.minimum, self.maximum)
        else:
            values = listed(self.values) if self.values else "left out"
        return f"{SUBJECTS.get(self.name, self.name)} {verb} {values}"

    def _holds(self, key: Any) -> bool:
        return within(key, self.minimum, self.maximum) if self.values is None else key in self.keys


@dataclass(frozen=True)
class Rule:
    """Where every `when` matches, every `allow` must hold, and the `summed` may come to at most `maximum`."""

    when: tuple[Clause, ...] = ()
    allow: tuple[Clause, ...] = ()
    summed: tuple[str, ...] = ()
    maximum: Number = 0
    message: str = ""

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(clause.name for clause in self.when + self.allow).union(self.summed)

    def applies_to(self, facts: Facts) -> bool:
        return all(clause.matches(facts) for clause in self.when)

    def permits(self, facts: Facts) -> bool:
        return not self.applies_to(facts) or self._broken_clause(facts) is None

    def room_for(self, name: str, facts: Facts) -> Number:
        """What the other summed parameters leave for this one."""
        return self.maximum - sum(sum(facts.get(other, ())) for other in self.summed if other != name)

    def violation(self, facts: Facts) -> ApiError:
        """The refusal of a request that this rule does not permit."""
        broken = self._broken_clause(facts)
        assert broken is not None
        if broken in self.allow:
            demand = broken.describe("must be")
        else:
            demand = f"{' plus '.join(SUBJECTS.get(name, name) for name in self.summed)} must be at most {self.maximum}"
        condition = " and ".join(clause.describe("is") for clause in self.when)
        reason = f"When {condition}, {demand}." if condition else f"In every request, {demand}."
        if self.message:
            names_all = all(name in self.message for name in self.names)
            reason = self.message if names_all else f"{self.message} ({reason.removesuffix('.')})"
        param = BY_NAME[broken.name].request_name if broken.name in BY_NAME else broken.name
        return ApiError("constraint_violation", reason, param=param, allowed=broken.published())

    def published(self) -> dict[str, Any]:
        rule = {
            "when": {clause.name: clause.published() for clause in self.when} if self.when or self.allow else None,
            "allow": {clause.name: clause.published() for clause in self.allow} or None,
            "sum": list(self.summed) or None,
            "max": self.maximum if self.summed else None,
            "message": self.message or None,
        }
        return without_none(rule)

    def _broken_clause(self, facts: Facts) -> Clause | None:
        for clause in self.allow:
            if not clause.permits(facts):
                return clause
        if self.summed and sum(facts.get(last := self.summed[-1], ())) > (room := self.room_for(last, facts)):
            return Clause(last, maximum=max(room, 0))
        return None


def first_broken(rules: Iterable[Rule], facts: Facts) -> Rule | None:
    return next((rule for rule in rules if not rule.permits(facts)), None)
