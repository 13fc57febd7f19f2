"""How values look in the admin. Whatever is passed in is escaped."""

from datetime import datetime
from decimal import Decimal
from typing import Any
from urllib.parse import urlencode

from django.db.models import Model
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import Truncator

NOTHING = "-"
LINE_LENGTH = 120


def url_of(obj: Model, view: str = "change") -> str:
    return reverse(f"admin:{obj._meta.app_label}_{obj._meta.model_name}_{view}", args=[obj.pk])


def list_url(model: type[Model], /, **filters: Any) -> str:
    url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
    return f"{url}?{urlencode(filters)}" if filters else url


def link(url: str, text: object) -> str:
    return format_html('<a class="g-link" href="{}">{}</a>', url, text)


def badge(text: str, tone: str = "") -> str:
    """`tone` is success, info, warning or danger."""
    return render_to_string("unfold/helpers/label.html", {"text": text, "type": tone})


def two_lines(first: object, second: object) -> str:
    return format_html('<span class="g-lines"><span>{}</span><span class="g-subtle">{}</span></span>', first, second)


def excerpt(text: str) -> str:
    return Truncator(text[: 2 * LINE_LENGTH]).chars(LINE_LENGTH)


def amount(credits: Decimal) -> str:
    return f"{credits.normalize():,f}"


def moment(when: datetime | None) -> str:
    return format_html("<time>{}</time>", f"{timezone.localtime(when):%Y-%m-%d %H:%M:%S}") if when else NOTHING


def span(seconds: float | None) -> str:
    if seconds is None:
        return NOTHING
    if seconds < 1:
        return f"{seconds * 1000:.0f} ms"
    if seconds < 120:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
