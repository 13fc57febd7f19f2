"""Finds values for what a request left out, such that every rule holds."""

from collections.abc import Sequence
from typing import Any

from catalog.capability import Capability
from catalog.constraints import Facts, Rule, first_broken

#: The alternatives for one open decision, best first. All of them speak of the same parameters.
Decision = Sequence[Facts]


def decide(rules: Sequence[Rule], known: Facts, decisions: Sequence[Decision]) -> list[int]:
    """Pick an alternative for each decision, or raise the violation. Earlier decisions keep their best for longer."""
    best = dict(known)
    for decision in decisions:
        best |= decision[0]
    broken = first_broken(rules, best)
    if broken is None:
        return [0] * len(decisions)

    # A rule that nothing open can mend is the one to tell the caller about.
    varying = [{name for facts in each for name in facts if facts[name] != each[0][name]} for each in decisions]
    depends_on = [(rule, [index for index, names in enumerate(varying) if names & rule.names]) for rule in rules]
    if hopeless := first_broken((rule for rule, indexes in depends_on if not indexes), best):
        raise hopeless.violation(best)

    picks = [0] * len(decisions)
    for group in _linked([indexes for _, indexes in depends_on]):
        due = {index: [rule for rule, indexes in depends_on if indexes[-1:] == [index]] for index in group}
        if not _search(group, decisions, due, best, picks):
            raise (first_broken((rule for index in group for rule in due[index]), best) or broken).violation(best)
    return picks


def alternatives(capability: Capability, rules: Sequence[Rule], known: Facts) -> Sequence[Any]:
    """The values to try for a parameter that was left out. None stands for not sending it."""
    concerned = [rule for rule in rules if capability.name in rule.names]
    if not concerned or not capability.preferred:
        return capability.preferred[:1]
    values = list(capability.preferred)
    if capability.value_type.is_numeric and not capability.choices:
        values += sorted(_near_edges(capability, concerned, known) - set(values))
    if any(clause.name == capability.name and clause.values == () for rule in concerned for clause in rule.allow):
        values.append(None)
    return values


def _near_edges(capability: Capability, rules: Sequence[Rule], known: Facts) -> set[Any]:
    """A wide range cannot be gone through, but a rule changes its mind only at the numbers that it names."""
    edges: list[Any] = list(capability.bounds)
    for rule in rules:
        if capability.name in rule.summed:
            edges.append(rule.room_for(capability.name, known))
        for clause in rule.when + rule.allow:
            if clause.name == capability.name:
                edges += [*clause.keys, clause.minimum, clause.maximum]
    step = capability.step or 1
    near = {capability.take(edge + offset) for edge in edges if edge is not None for offset in (0, -step, step)}
    return near - {None}


def _linked(sets: Sequence[Sequence[int]]) -> list[list[int]]:
    """Merge the sets that overlap. Decisions that no rule links are searched apart, which keeps the search small."""
    groups: list[set[int]] = []
    for members in filter(None, map(set, sets)):
        touching = [group for group in groups if group & members]
        groups = [group for group in groups if group not in touching] + [members.union(*touching)]
    return [sorted(group) for group in groups]


def _search(
    pending: Sequence[int], decisions: Sequence[Decision], due: dict[int, list[Rule]], facts: Facts, picks: list[int]
) -> bool:
    if not pending:
        return True
    index = pending[0]
    for pick, alternative in enumerate(decisions[index]):
        tried = {**facts, **alternative}
        if not first_broken(due[index], tried) and _search(pending[1:], decisions, due, tried, picks):
            picks[index] = pick
            return True
    return False
