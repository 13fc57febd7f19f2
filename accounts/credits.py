"""Amounts of credits: exact decimals, stored as whole billionths because SQLite would round a decimal column."""

from decimal import ROUND_HALF_UP, Decimal, InvalidOperation
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.db import models

PLACES = 9
#: Well inside a 64-bit integer of billionths, with room for sums.
MOST = Decimal(1_000_000_000)

_Set = TypeVar("_Set", contravariant=True)
_Get = TypeVar("_Get", covariant=True)

if TYPE_CHECKING:
    from django.db.models import DecimalField as _Column
else:

    class _Column(models.Field, Generic[_Set, _Get]):
        """A plain field, which type checkers take for a decimal one."""


def rounded(amount: Decimal) -> Decimal:
    return from_units(to_units(amount))


def to_units(amount: Decimal) -> int:
    return int(amount.scaleb(PLACES).to_integral_value(ROUND_HALF_UP))


def from_units(units: int | Decimal) -> Decimal:
    """The amount, without trailing zeros."""
    return Decimal(f"{Decimal(units).scaleb(-PLACES).normalize():f}")


def parse_credits(text: object) -> Decimal:
    try:
        amount = Decimal(str(text))
    except InvalidOperation:
        raise ValueError(f"{text!r} is not a number of credits") from None
    if not amount.is_finite() or abs(amount) > MOST:
        raise ValueError(f"An amount of credits may be at most {MOST:,}")
    return rounded(amount)


class CreditsColumn(_Column[_Set, _Get]):
    """Reads and writes Decimals. Wrap the operand of an `F()` expression in `to_units`."""

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, expression: Any, connection: Any) -> Decimal | None:
        return None if value is None else from_units(value)

    def to_python(self, value: Any) -> Decimal | None:
        try:
            return None if value is None else parse_credits(value)
        except ValueError as error:
            raise ValidationError(f"{error}.") from None

    def get_prep_value(self, value: Any) -> int | None:
        return None if value is None else to_units(Decimal(str(value)))

    def formfield(self, *args: Any, **options: Any) -> Any:
        return super().formfield(
            **{"form_class": forms.DecimalField, "decimal_places": PLACES, "min_value": 0, "max_value": MOST, **options}
        )
