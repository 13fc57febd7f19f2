"""Reads rules, checking every name and value in them against the model's capabilities."""

from collections.abc import Mapping
from typing import Any

from catalog.capability import Capability
from catalog.constraints import SUBJECTS, Clause, Rule
from catalog.notation import fold, listed, shown
from catalog.parameters import known_as
from catalog.problems import Place

#: What rules may speak of, by folded name.
Vocabulary = Mapping[str, Capability]


def read_rules(stored: Any, vocabulary: Vocabulary, place: Place) -> tuple[Rule, ...]:
    return tuple(_read_rule(rule, vocabulary, at) for at, rule in place.items(stored))


def read_clauses(stored: Any, vocabulary: Vocabulary, place: Place, *, side: str) -> tuple[Clause, ...]:
    """Read one side of the rule at `place`."""
    clauses = []
    for name, values in (place / side).mapping(stored).items():
        if term := _term(name, vocabulary, place):
            read = _read_range if isinstance(values, Mapping) else _read_list
            clauses.append(read(term, values, place))
    return tuple(clauses)


def _read_rule(stored: Any, vocabulary: Vocabulary, place: Place) -> Rule:
    found = place.fields(stored, ("when", "allow", "sum", "max", "message"))
    if not found.get("allow") and not found.get("sum"):
        place.report('A rule needs "allow", or "sum" and "max".')
    elif ("sum" in found) != ("max" in found):
        place.report('"sum" and "max" go together.')
    summed = []
    for at, name in (place / "sum").items(found.get("sum")):
        term = _term(at.text(name), vocabulary, place)
        if term and term.value_type.is_numeric:
            summed.append(term.name)
        elif term:
            place.report(f"{term.name} is not a number, so it cannot be summed.")
    return Rule(
        when=read_clauses(found.get("when"), vocabulary, place, side="when"),
        allow=read_clauses(found.get("allow"), vocabulary, place, side="allow"),
        summed=tuple(summed),
        maximum=(place / "max").number(found.get("max")) or 0,
        message=(place / "message").text(found.get("message")),
    )


def _term(name: str, vocabulary: Vocabulary, place: Place) -> Capability | None:
    parameter = known_as(name)
    term = vocabulary.get(fold(name)) or (vocabulary.get(fold(parameter.name)) if parameter else None)
    if term is None:
        known = listed(term.name for term in vocabulary.values())
        place.report(f"This model has no parameter {shown(name)}. A rule may name {known}.")
    return term


def _read_list(term: Capability, stored: Any, place: Place) -> Clause:
    values = []
    for value in stored if isinstance(stored, list) else [stored]:
        taken = term.take(int(value) if term.name in SUBJECTS and isinstance(value, bool) else value)
        if taken is None:
            place.report(f"{shown(value)} is not a value of {term.name}, which is {term.describe()}.")
        else:
            values.append(taken)
    return Clause(term.name, tuple(values), frozenset(map(term.value_type.key, values)))


def _read_range(term: Capability, stored: Mapping[str, Any], place: Place) -> Clause:
    ends = {key: term.value_type.key(end) for key, end in stored.items() if end is not None}
    if not term.value_type.is_numeric:
        place.report(f"{term.name} is not a number, so a rule must list its values.")
    elif not ends or ends.keys() - {"min", "max"} or None in ends.values():
        place.report(f'The range of {term.name} must have a numeric "min", "max" or both, and nothing else.')
    else:
        place.ordered(ends.get("min"), ends.get("max"))
        return Clause(term.name, minimum=ends.get("min"), maximum=ends.get("max"))
    return Clause(term.name, values=())
