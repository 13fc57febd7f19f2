"""Jobs as the native API takes and shows them."""

from typing import Any

from django.conf import settings
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from catalog.api.schemas import AiParamsField, RoutingOptionsField
from catalog.api.serializers import WithAiParamsSerializer
from core.fields import CreditsField, TextField
from generation.jobs.planning import Order
from generation.jobs.vendors import provider_of
from generation.media.assets import OutputSerializer, output_of
from generation.media.links import base_url_of, with_links
from generation.models import Job
from providers.failures import ERROR_CODES

KINDS = ["image", "video"]
JOB_ERROR_CODES = sorted({*ERROR_CODES.values(), "timed_out"})


class GenerateConfigSerializer(WithAiParamsSerializer):
    generationType = serializers.ChoiceField(KINDS, required=False, allow_null=True)
    modelId = TextField(max_length=200, help_text="An id or an alias, in any letter case.")
    aiParams = AiParamsField(required=False, allow_null=True)
    businessParams = serializers.DictField(required=False, allow_null=True, help_text="Yours; Gesso only keeps it.")
    provider = RoutingOptionsField(required=False, allow_null=True)


class GenerateSerializer(GenerateConfigSerializer):
    prompt = TextField()


def order_of(config: dict[str, Any], prompt: str) -> Order:
    """The order that a validated GenerateConfigSerializer stands for."""
    return Order(
        model=config["modelId"],
        prompt=prompt,
        ai_params=config.get("aiParams") or {},
        kind=config.get("generationType"),
        provider=config.get("provider"),
        business_params=config.get("businessParams") or {},
    )


class WaitQuery(serializers.Serializer):
    wait = serializers.FloatField(min_value=0, default=0, help_text="Seconds to wait, at most 60.")

    def validate_wait(self, seconds: float) -> float:
        return min(settings.GESSO_MAX_WAIT, seconds)


class JobErrorSerializer(serializers.Serializer):
    code = serializers.ChoiceField(JOB_ERROR_CODES)
    message = serializers.CharField()


class JobSerializer(serializers.Serializer):
    # Needs `base_url` or `request` in its context. Prefetch `outputs` for a list.

    jobId = serializers.UUIDField(source="id")
    taskId = serializers.UUIDField(source="id", help_text="The same as jobId.")
    status = serializers.ChoiceField(Job.Status.values)
    progress = serializers.IntegerField(min_value=0, max_value=100)
    test = serializers.BooleanField()
    generationType = serializers.ChoiceField(KINDS, source="kind")
    modelId = serializers.CharField(source="model_id")
    provider = serializers.SerializerMethodField()
    conversationId = serializers.UUIDField(source="conversation_id", allow_null=True)
    prompt = serializers.CharField()
    aiParams = serializers.SerializerMethodField()
    businessParams = serializers.DictField(source="business_params")
    warnings = serializers.ListField(child=serializers.CharField())
    estimatedCredits = CreditsField(source="estimated", help_text="The price. It is held until the job ends.")
    chargedCredits = CreditsField(source="charged")
    error = serializers.SerializerMethodField()
    outputs = serializers.SerializerMethodField()
    createdAt = serializers.DateTimeField(source="created_at")
    finishedAt = serializers.DateTimeField(source="finished_at", allow_null=True, help_text="Null until it has ended.")

    @property
    def base_url(self) -> str:
        return self.context.get("base_url") or base_url_of(self.context["request"])

    def get_provider(self, job: Job) -> str:
        provider = provider_of(job)
        return provider.name if provider else "sandbox"

    @extend_schema_field(AiParamsField(help_text="Resolved: in the published names and values, with the defaults."))
    def get_aiParams(self, job: Job) -> dict[str, Any]:
        return with_links(job.ai_params, self.base_url)

    @extend_schema_field(JobErrorSerializer(allow_null=True))
    def get_error(self, job: Job) -> dict[str, str] | None:
        return {"code": job.error_code, "message": job.error_message} if job.error_code else None

    @extend_schema_field(OutputSerializer(many=True))
    def get_outputs(self, job: Job) -> list[dict[str, Any]]:
        if job.status != Job.Status.SUCCEEDED:
            return []
        return [output_of(asset, self.base_url) for asset in job.outputs.all()]
