"""What an operator can do to a job. Cancelling and retrying are the API's own functions, called for its owner."""

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from accounts.admin.once import OnceForm, OnceView
from accounts.callers import Caller
from core.admin.display import url_of
from core.admin.views import ActionView, ObjectView
from core.errors import ApiError
from generation.jobs.cancelling import cancel_job
from generation.jobs.creating import retry_job
from generation.models import Job
from generation.models.jobs import TO_LOOK_INTO

PERMISSION = "generation.change_job"
LOOKED_INTO = "Marked as looked into."


def _owner_of(job: Job) -> Caller:
    return Caller(user_id=job.user_id, key_id=job.api_key_id, test=job.test)


def mark_looked_into(jobs: QuerySet[Job]) -> list[Job]:
    """Mark those of the jobs that were waiting for it, and return them."""
    waiting = jobs.filter(TO_LOOK_INTO)
    marked = list(waiting.only("pk").prefetch_related(None))
    waiting.update(reviewed_at=timezone.now())
    return marked


class CancelView(ActionView):
    title = "Cancel the job"
    explanation = "Its credits go back to its owner. If the provider will not stop, the job goes on."
    destructive = True
    permission = PERMISSION

    def perform(self, form: forms.Form) -> str:
        cancel_job(_owner_of(self.object), self.object)
        return "Cancelled the job."


class RetryView(OnceView):
    title = "Retry the job"
    explanation = "This starts a new job with the same request. A live one is charged to its owner, at today's price."
    permission = PERMISSION
    retried: Job | None = None

    def perform_once(self, form: OnceForm) -> str:
        job = self.object
        if job.hidden:
            raise ApiError("conflict", "Its owner has deleted this job.")
        if not job.user.is_active:
            raise ApiError("conflict", "Its owner is switched off.")
        self.retried = retry_job(_owner_of(job), job, job.base_url)
        return f"Retried as job {self.retried}."

    def back(self) -> HttpResponse:
        return redirect(url_of(self.retried or self.object))


class ReviewView(ObjectView):
    permission = PERMISSION

    def post(self, request: HttpRequest) -> HttpResponse:
        if mark_looked_into(Job.objects.filter(pk=self.object.pk)):
            self.log(LOOKED_INTO)
        return self.back()
