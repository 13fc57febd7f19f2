"""The list of jobs."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.models import CHANGE, LogEntry
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import URLPattern, path
from django.utils.html import format_html
from unfold.decorators import action

from core.admin.display import counted, excerpt, two_lines, url_of
from generation.admin import job_actions
from generation.admin.job_page import JobPage
from generation.admin.spending import SpendingAdmin
from generation.admin.thumbnails import ThumbnailView
from generation.models import Attempt, Job
from generation.models.jobs import TO_LOOK_INTO


class UnknownOutcomeFilter(admin.SimpleListFilter):
    title = "unknown outcome"
    parameter_name = "unknown"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("open", "To look into"), ("closed", "Looked into")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Job]) -> QuerySet[Job]:
        conditions = {"open": TO_LOOK_INTO, "closed": Q(reviewed_at__isnull=False)}
        return queryset.filter(conditions.get(self.value() or "", Q()))


@admin.register(Job)
class JobAdmin(SpendingAdmin):
    list_display = ["job", "state", "route", "owner", "credits", "created"]
    list_filter = [UnknownOutcomeFilter, *SpendingAdmin.list_filter]
    list_before_template = "admin/generation/job_tabs.html"
    search_help_text = "Id, vendor task, user, model or prompt"
    empty_help_text = "Each request for an image or a video appears here. Make one in the playground."
    actions = ["mark_looked_into"]
    object_views = {
        "change": JobPage,
        "cancel": job_actions.CancelView,
        "retry": job_actions.RetryView,
        "review": job_actions.ReviewView,
    }

    def get_urls(self) -> list[URLPattern]:
        thumbnail = self.admin_site.admin_view(ThumbnailView.as_view(model_admin=self), cacheable=True)
        return [path("<object_id>/thumbnail/", thumbnail, name="generation_job_thumbnail"), *super().get_urls()]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Job]:
        return super().get_queryset(request).prefetch_related("outputs")

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return super().changelist_view(request, {"to_look_into": Job.objects.filter(TO_LOOK_INTO).count})

    def matching(self, term: str) -> Q:
        by_task = Q(pk__in=Attempt.objects.filter(task_id=term).values("job"))
        return super().matching(term) | by_task | Q(prompt__icontains=term)

    def job(self, job: Job) -> str:
        if job.outputs.all():
            picture = format_html('<img class="g-thumb" src="{}" alt="" loading="lazy">', url_of(job, "thumbnail"))
        else:
            icon = "movie" if job.kind == "video" else "image"
            picture = format_html(
                '<span class="g-thumb"><span class="material-symbols-outlined">{}</span></span>', icon
            )
        text = two_lines(excerpt(job.prompt), f"{job.get_kind_display()} · {str(job.pk)[:8]}")
        return format_html('<span class="g-job">{}{}</span>', picture, text)

    @action(description="Mark as looked into", permissions=["act"])
    @transaction.atomic
    def mark_looked_into(self, request: HttpRequest, queryset: QuerySet[Job]) -> None:
        marked = job_actions.mark_looked_into(queryset)
        LogEntry.objects.log_actions(request.user.pk or 0, marked, CHANGE, job_actions.LOOKED_INTO)
        messages.success(request, f"Marked {counted(len(marked), 'job')} as looked into.")

    def has_act_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(job_actions.PERMISSION)
