"""Reads names and values however they are spelled. Each reader gives None for what it cannot read."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from enum import StrEnum
from fractions import Fraction
from typing import Any

Number = int | float
Pixels = tuple[int, int]

#: The most that a 64-bit integer holds, and so the most that a vendor or a database is sure to take.
LARGEST = 2**63 - 1
LONGEST_WORD = 200

INTEGER = re.compile(r"[+-]?[0-9]{1,19}")
DECIMAL = re.compile(r"[+-]?[0-9]{0,19}\.[0-9]{1,20}")
PIXELS = re.compile(r"([1-9][0-9]{0,5}) ?[x*×] ?([1-9][0-9]{0,5})")
RATIO = re.compile(r"([0-9]{1,6}(?:\.[0-9]{1,4})?) ?[:∶] ?([0-9]{1,6}(?:\.[0-9]{1,4})?)")
SYNONYMS = {"base64_json": "b64_json", "jpg": "jpeg", "reference": "reference_image"}


class ValueType(StrEnum):
    TEXT = "string"
    INTEGER = "integer"
    NUMBER = "number"
    BOOLEAN = "boolean"
    SIZE = "size"
    RATIO = "ratio"
    SECONDS = "seconds"
    FILES = "files"
    ANY = "any"

    @property
    def is_numeric(self) -> bool:
        return self in (ValueType.INTEGER, ValueType.NUMBER, ValueType.SECONDS)

    def key(self, value: Any) -> Any:
        """What every spelling of one value has in common."""
        return KEY_READERS.get(self, as_word)(value)


def fold(name: str) -> str:
    """What a name's snake_case and camelCase spellings have in common."""
    return name.replace("_", "").lower()


def camel_case(name: str) -> str:
    first, *others = name.split("_")
    return first + "".join(word.capitalize() for word in others)


def as_number(value: Any) -> Number | None:
    if isinstance(value, str):
        text = _plain(value)
        value = int(text) if INTEGER.fullmatch(text) else float(text) if DECIMAL.fullmatch(text) else None
    if isinstance(value, bool) or not isinstance(value, int | float) or not -LARGEST <= value <= LARGEST:
        return None
    return value


def as_integer(value: Any) -> int | None:
    number = as_number(value)
    return int(number) if number is not None and number == int(number) else None


def as_seconds(value: Any) -> int | None:
    return as_integer(_plain(value).removesuffix("s") if isinstance(value, str) else value)


def as_boolean(value: Any) -> bool | None:
    if isinstance(value, str):
        return {"true": True, "false": False}.get(_plain(value))
    return value if isinstance(value, bool) else None


def as_word(value: Any) -> str | None:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        word = _plain(value)
        return SYNONYMS.get(word, word) or None
    return None if as_number(value) is None else str(value)


def as_pixels(value: Any) -> Pixels | None:
    match = PIXELS.fullmatch(_plain(value)) if isinstance(value, str) else None
    return (int(match[1]), int(match[2])) if match else None


def as_size(value: Any) -> str | None:
    """`1280x720`, or a tier or word in capitals."""
    if pixels := as_pixels(value):
        return pixels_text(pixels)
    word = as_word(value)
    return word and word.upper()


def as_ratio(value: Any) -> Fraction | str | None:
    """Width over height, or a word such as `adaptive`."""
    if not isinstance(value, str):
        return None
    match = RATIO.fullmatch(_plain(value))
    if not match:
        return as_word(value)
    width, height = Fraction(match[1]), Fraction(match[2])
    return width / height if width and height else None


def pixels_text(pixels: Pixels) -> str:
    return f"{pixels[0]}x{pixels[1]}"


def ratio_text(ratio: Fraction) -> str:
    """In lowest terms, except for the ratios that nobody writes so."""
    text = f"{ratio.numerator}:{ratio.denominator}"
    return {"7:3": "21:9", "3:7": "9:21"}.get(text, text)


def shown(value: Any) -> str:
    """A caller's value, short enough for a message."""
    if isinstance(value, int) and abs(value) > LARGEST:
        return "a number this large"
    text = json.dumps(value[:60] if isinstance(value, str) else value, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else f"{text[:59]}…"


def listed(values: Iterable[Any], conjunction: str = "or") -> str:
    *others, last = [str(value).lower() if isinstance(value, bool) else str(value) for value in values]
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence to add to a message about an unknown name, if it looks like a slip."""
    close = get_close_matches(name[:LONGEST_WORD], list(known), n=1, cutoff=0.8)
    return f" Did you mean {close[0]}?" if close else ""


def _plain(text: str) -> str:
    """Lower case, with full-width digits and punctuation as ASCII. Long text is no spelling of anything."""
    return unicodedata.normalize("NFKC", text).strip().lower() if len(text) <= LONGEST_WORD else ""


KEY_READERS: dict[ValueType, Callable[[Any], Any]] = {
    ValueType.INTEGER: as_integer,
    ValueType.NUMBER: as_number,
    ValueType.BOOLEAN: as_boolean,
    ValueType.SIZE: as_size,
    ValueType.RATIO: as_ratio,
    ValueType.SECONDS: as_seconds,
}
