"""Labels: the caller's own names for things, text or numbers, given back as sent and matched in either type."""

import json
from typing import Any

from django.db import models

Label = str | int | float
LONGEST_LABEL = 200


class LabelColumn(models.TextField):
    """Holds a label as JSON text, so that 7 and "7" keep their types in an ordinary index."""

    def from_db_value(self, value: str | None, *_: Any) -> Label | None:
        return None if value is None else json.loads(value)

    def get_prep_value(self, value: Label | None) -> str | None:
        return None if value is None else json.dumps(value, ensure_ascii=False)

    def to_python(self, value: Label | None) -> Label | None:
        return value


def labels_spelled(text: str) -> list[Label]:
    """Every label that reads as this text in a query string."""
    try:
        number = json.loads(text)
    except (ValueError, RecursionError):
        return [text]
    return [text, number] if type(number) in (int, float) and json.dumps(number) == text else [text]
