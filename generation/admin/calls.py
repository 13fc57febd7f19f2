"""Chat and speech calls."""

from django.contrib import admin
from django.utils.html import format_html_join
from unfold.decorators import display

from accounts.models import LedgerEntry
from core.admin.display import NOTHING, amount, span
from generation.admin.spending import SpendingAdmin
from generation.models import Call


@admin.register(Call)
class CallAdmin(SpendingAdmin):
    list_display = ["created", "state", "route", "owner", "usage", "waited", "credits"]
    search_help_text = "Search by id, user or model"
    empty_help_text = "Each chat or speech request appears here, with its usage and none of its text."
    fields = [
        *("id", "state", "error_message", "kind", "route", "owner", "api_key"),
        *("usage", "waited", "credits", "ledger", "created"),
    ]

    def usage(self, call: Call) -> str:
        if call.kind == "speech":
            return f"{call.characters:,} characters"
        return f"{call.input_tokens:,} tokens in, {call.output_tokens:,} out"

    @display(description="Latency")
    def waited(self, call: Call) -> str:
        return span(call.latency)

    def ledger(self, call: Call) -> str:
        entries = LedgerEntry.objects.filter(job_id=call.pk).order_by("pk")
        lines = ((entry.get_kind_display(), amount(entry.amount)) for entry in entries)
        return format_html_join("", "<div>{}: {}</div>", lines) or NOTHING
