"""The ledger, which is only ever read here."""

from uuid import UUID

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from unfold.decorators import display

from accounts.models import LedgerEntry, User
from core.admin.base import ReadOnlyAdmin
from core.admin.display import NOTHING, amount, link, moment


@admin.register(LedgerEntry)
class LedgerEntryAdmin(ReadOnlyAdmin):
    list_display = ["created", "user", "movement", "credits", "paid_for", "reason"]
    list_filter = ["kind"]
    # Users are prefetched instead: a join would be made for every row that a late page skips.
    list_select_related = ()
    ordering = ["-id"]
    sortable_by = ()
    search_fields = ["user__username"]
    search_help_text = "Search by user, job id or call id"
    fields = ["created", "user", "api_key", "movement", "credits", "paid_for", "reason"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[LedgerEntry]:
        return super().get_queryset(request).prefetch_related("user")

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[LedgerEntry], search_term: str
    ) -> tuple[QuerySet[LedgerEntry], bool]:
        if not (term := search_term.strip()):
            return queryset, False
        try:
            return queryset.filter(job_id=UUID(term)), False
        except ValueError:
            return queryset.filter(user__in=User.objects.filter(username__icontains=term)), False

    @display(description="When")
    def created(self, entry: LedgerEntry) -> str:
        return moment(entry.created_at)

    @display(description="Kind", label={"Grant": "success", "Charge": "primary", "Overrun": "warning"})
    def movement(self, entry: LedgerEntry) -> str:
        return entry.get_kind_display()

    def credits(self, entry: LedgerEntry) -> str:
        return amount(entry.amount)

    @display(description="Job or call")
    def paid_for(self, entry: LedgerEntry) -> str:
        if entry.job_id is None:
            return NOTHING
        # A job's page passes the id of a call on to that call's page.
        return link(reverse("admin:generation_job_change", args=[entry.job_id]), str(entry.job_id)[:8])
