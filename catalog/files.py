"""Reads and writes the catalog file's bytes, however an editor has saved them."""

import codecs
import json
import math
import unicodedata
from collections import Counter
from typing import Any

from catalog.parsing import CatalogError, Problem
from core.errors import ApiError
from core.parsers import check_storable

#: What word processors, chat windows and Chinese keyboards put in place of JSON's own punctuation.
LOOKALIKES = {
    **dict.fromkeys("“”‘’'", 'a straight double quote (")'),
    **dict.fromkeys("\N{NO-BREAK SPACE}\N{IDEOGRAPHIC SPACE}", "a plain space"),
    **dict.fromkeys("，、", "a plain comma"),
    "：": "a plain colon",
}


def read_document(raw: bytes) -> dict[str, Any]:
    return parse_document(decode(raw)[0])


def decode(raw: bytes) -> tuple[str, str | None]:
    """The file's text, and a note for the operator if its encoding had to be inferred."""
    encoding = json.detect_encoding(raw)
    try:
        return raw.decode(encoding), None
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise _unreadable(f"It is marked as {encoding.upper()} but is damaged or cut short.") from None
        if (text := _as_gbk(raw)) is not None:
            return text, "The file is not UTF-8, and was read as GBK."
        line = raw.count(b"\n", 0, error.start) + 1
        raise _unreadable(f"The encoding of line {line} is not UTF-8, UTF-16 or GBK. Save the file as UTF-8.") from None


def parse_document(text: str) -> dict[str, Any]:
    """A JSON object that has no key twice and that the database can hold."""
    text = text.lstrip(codecs.BOM_UTF8.decode())
    if not text.strip():
        raise _unreadable("It is empty.")
    try:
        document = json.loads(text, object_pairs_hook=_once_each, parse_float=_finite, parse_constant=_finite)
        check_storable(document)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise _unreadable(f"It is not valid JSON: {error.msg} at {place}.{_likely_slip(error)}") from None
    except ValueError as error:
        raise _unreadable(f"It is not valid JSON: {error}.") from None
    except RecursionError:
        raise _unreadable("It is nested too deeply.") from None
    except ApiError as error:
        raise _unreadable(error.message) from None
    if not isinstance(document, dict):
        raise _unreadable("It must be a JSON object.")
    if repeats := _repeats(document, "", ""):
        raise CatalogError(repeats)
    return document


def write_document(document: dict[str, Any]) -> str:
    return json.dumps(document, ensure_ascii=False, indent=2) + "\n"


class _Repeating(dict[str, Any]):
    """An object in which a key came twice. It is reported once its place in the document is known."""

    repeated: list[str]


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(plain := dict(pairs)) == len(pairs):
        return plain
    marked = _Repeating(plain)
    marked.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
    return marked


def _repeats(value: Any, owner: str, path: str) -> list[Problem]:
    if not isinstance(value, dict | list):
        return []
    if isinstance(value, dict) and path.startswith("models.") and (name := value.get("modelId")):
        owner, path = f"model {name}: ", ""
    found = [Problem(f"{owner}{path}{key}", "This key is given twice.") for key in getattr(value, "repeated", ())]
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        found += _repeats(item, owner, f"{path}{key}.")
    return found


def _likely_slip(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if rest.startswith(("//", "/*", "#")):
        return " JSON has no comments."
    if rest.startswith("```"):
        return " Take out the ``` lines around it."
    if plain := LOOKALIKES.get(rest[:1]):
        return f" Type {plain} in place of the {unicodedata.name(rest[0]).lower()}."
    return " Take out the comma before it." if before.endswith(",") and rest.startswith(("]", "}")) else ""


def _as_gbk(raw: bytes) -> str | None:
    """Many files in other code pages are valid GBK too, but they then come out as rare characters."""
    try:
        text = raw.decode("gb18030")
    except UnicodeDecodeError:
        return None
    wide = "".join(character for character in text if not character.isascii())
    common = len(wide.encode("gb2312", "ignore")) // 2
    return text if common >= 0.9 * len(wide) else None


def _finite(literal: str) -> float:
    if not math.isfinite(number := float(literal)):
        raise ValueError(f"{literal[:20]} is not a finite number")
    return number


def _unreadable(message: str) -> CatalogError:
    return CatalogError([Problem("", message)])
