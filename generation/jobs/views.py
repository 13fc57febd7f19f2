from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.callers import caller_of
from catalog import registry
from generation.idempotency import idempotent
from generation.jobs.cancelling import cancel_job
from generation.jobs.creating import create_job, retry_job
from generation.jobs.serializers import KINDS, GenerateSerializer, JobSerializer, WaitQuery, order_of
from generation.jobs.waiting import wait_for_change, wait_for_end
from generation.media.links import base_url_of
from generation.models import Job


class JobFilter(filters.FilterSet):
    status = filters.ChoiceFilter(choices=Job.Status.choices)
    generationType = filters.ChoiceFilter("kind", choices=[(kind, kind) for kind in KINDS])
    modelId = filters.CharFilter(method="by_model", help_text="An id or an alias, in any letter case.")
    conversationId = filters.UUIDFilter("conversation_id")
    test = filters.BooleanFilter()

    def by_model(self, jobs: QuerySet[Job], _: str, name: str) -> QuerySet[Job]:
        # Jobs outlive their model, so a name that the catalog lacks is no error.
        model = registry.current().by_name.get(name.casefold())
        return jobs.filter(model_id__iexact=model.model_id if model else name)


@extend_schema(tags=["Jobs"])
@extend_schema_view(list=extend_schema(summary="List jobs, the newest first"))
class JobViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    queryset = Job.objects.none()
    serializer_class = JobSerializer
    filter_backends = [filters.DjangoFilterBackend]
    filterset_class = JobFilter
    lookup_url_kwarg = "jobId"

    def get_queryset(self) -> QuerySet[Job]:
        jobs = Job.objects.filter(user_id=caller_of(self.request).user_id, hidden=False)
        return jobs.order_by("-created_at").prefetch_related("outputs") if self.action == "list" else jobs

    def accepted(self, request: Request, job: Job) -> Response:
        return Response(self.get_serializer(job).data, status.HTTP_202_ACCEPTED)

    @extend_schema(
        summary="Start a job", request=GenerateSerializer, parameters=[WaitQuery], responses={202: JobSerializer}
    )
    @idempotent(rebuild=accepted)
    def create(self, request: Request) -> Response:
        """Start a job. With `wait`, the answer comes when the job has ended or the time is up."""
        body = GenerateSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        wait = self._seconds_to_wait()
        order = order_of(body.validated_data, body.validated_data["prompt"])
        job = create_job(caller_of(request), order, base_url_of(request))
        return self.accepted(request, wait_for_end(job, wait))

    @extend_schema(summary="Get a job, or wait for its next change", parameters=[WaitQuery])
    def retrieve(self, request: Request, jobId: str) -> Response:
        """Read a job. With `wait`, the answer comes at its next change or when the time is up."""
        job = wait_for_change(self.get_object(), self._seconds_to_wait())
        return Response(self.get_serializer(job).data)

    @extend_schema(operation_id="jobs_cancel", summary="Cancel a job", request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, jobId: str) -> Response:
        """Cancel and refund a job. It is a 409, and the job goes on, if its provider will not stop."""
        return Response(self.get_serializer(cancel_job(caller_of(request), self.get_object())).data)

    @extend_schema(operation_id="jobs_retry", summary="Retry a job", request=None, responses={202: JobSerializer})
    @idempotent(rebuild=accepted)
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, jobId: str) -> Response:
        """Make a new job from a failed or cancelled one."""
        return self.accepted(request, retry_job(caller_of(request), self.get_object(), base_url_of(request)))

    def _seconds_to_wait(self) -> float:
        query = WaitQuery(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        return query.validated_data["wait"]
