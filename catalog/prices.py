"""What a route charges, in exact credits."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from accounts.credits import rounded
from catalog.constraints import Clause
from catalog.model_types import ModelType
from catalog.notation import listed
from catalog.problems import Place
from catalog.resolving import Resolved
from catalog.stored_rules import Vocabulary, read_clauses

ZERO, MILLION = Decimal(0), Decimal(1_000_000)
#: What a price per second is multiplied by where the model has no duration.
ASSUMED_SECONDS = 5

UNITS = {
    ModelType.TEXT: ("million_tokens", "request"),
    ModelType.IMAGE: ("image", "request"),
    ModelType.VIDEO: ("second", "request"),
    ModelType.SPEECH: ("million_characters", "request"),
}


@dataclass(frozen=True)
class Quote:
    total: Decimal
    #: Set where only the images that arrive are charged.
    per_image: Decimal | None = None


@dataclass(frozen=True)
class Tier:
    when: tuple[Clause, ...]
    credits: Decimal


@dataclass(frozen=True)
class Price:
    unit: str
    credits: Decimal = ZERO
    #: For a million tokens.
    input: Decimal = ZERO
    output: Decimal = ZERO
    tiers: tuple[Tier, ...] = ()
    #: The figure is not from the vendor's price list.
    estimate: bool = False
    note: str = ""

    def published(self) -> dict[str, Any]:
        by_tokens = self.unit == "million_tokens"
        amounts = {"input": self.input, "output": self.output} if by_tokens else {"credits": self.credits}
        tiers = [
            {"when": {clause.name: clause.published() for clause in tier.when}, "credits": tier.credits}
            for tier in self.tiers
        ]
        return {"unit": self.unit, **amounts, "tiers": tiers, "estimate": self.estimate}

    def rate(self, resolved: Resolved | None) -> Decimal:
        """The credits for one unit: those of the first tier that matches, or else the base."""
        for tier in self.tiers:
            if resolved and all(clause.matches(resolved.facts) for clause in tier.when):
                return tier.credits
        return self.credits

    def quote(self, resolved: Resolved) -> Quote:
        rate, count = self.rate(resolved), int(resolved.params.get("n", 1))
        if self.unit == "image":
            return Quote(rounded(rate * count), rate)
        if self.unit == "second":
            return Quote(rounded(rate * count * int(resolved.params.get("duration", ASSUMED_SECONDS))))
        return Quote(self.for_characters(resolved.asked.prompt_length, resolved))

    def for_tokens(self, input_tokens: int, output_tokens: int) -> Decimal:
        if self.unit == "request":
            return self.credits
        return rounded((self.input * input_tokens + self.output * output_tokens) / MILLION)

    def for_characters(self, count: int, resolved: Resolved | None = None) -> Decimal:
        rate = self.rate(resolved)
        return rate if self.unit == "request" else rounded(rate * count / MILLION)


def read_price(stored: Any, model_type: ModelType, vocabulary: Vocabulary | None, place: Place) -> Price:
    """Without a vocabulary, the tiers' conditions go unchecked."""
    if not isinstance(stored, dict):
        place.report('Is required, as in {"unit": "request", "credits": 0.5}.')
        return Price("request")
    unit = (place / "unit").text(stored.get("unit"))
    if unit not in UNITS[model_type]:
        (place / "unit").report(f"Must be {listed(UNITS[model_type])} for a {model_type.kind} model.")
        return Price("request")
    amounts = ("input", "output") if unit == "million_tokens" else ("credits",)
    found = place.fields(stored, ("unit", *amounts, "tiers", "estimate", "note"))
    if found.get("tiers") and model_type is ModelType.TEXT:
        (place / "tiers").report("A text model's price has no tiers.")
    tiers = []
    for at, tier in (place / "tiers").items(found.get("tiers")):
        parts = at.fields(tier, ("when", "credits", "note"))
        if not parts.get("when"):
            (at / "when").report("Is required.")
        when = read_clauses(parts.get("when"), vocabulary, at, side="when") if vocabulary else ()
        tiers.append(Tier(when, _amount(parts.get("credits"), at / "credits")))
    return Price(
        unit=unit,
        tiers=tuple(tiers),
        estimate=(place / "estimate").flag(found.get("estimate"), False),
        note=(place / "note").text(found.get("note")),
        **{name: _amount(found.get(name), place / name) for name in amounts},
    )


def _amount(stored: Any, place: Place) -> Decimal:
    number = place.number(float(stored) if isinstance(stored, Decimal) else stored)
    if stored is None:
        place.report("Is required.")
    elif number is not None and not 0 <= number <= MILLION:
        place.report(f"Must be from 0 to {MILLION:,} credits.")
    elif number is not None:
        return rounded(Decimal(str(number)))
    return ZERO
