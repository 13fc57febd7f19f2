from typing import Any
from uuid import UUID

from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers, status, viewsets
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.callers import caller_of
from conversations.api.conversations import conversations_of
from conversations.models import Message, Resource
from conversations.sending import send_order, send_text
from conversations.transcripts import Transcript
from core.fields import TextField
from generation.idempotency import idempotent
from generation.jobs.serializers import GenerateConfigSerializer, JobSerializer, order_of
from generation.media.links import base_url_of, with_links
from generation.models import Job


class SendMessageSerializer(serializers.Serializer):
    content = TextField(help_text="It may hold mentions, written `@[name](resourceId)`.")
    generate = GenerateConfigSerializer(required=False, allow_null=True, help_text="Starts a job from the content.")


class MessageOrderQuery(serializers.Serializer):
    order = serializers.ChoiceField(["asc", "desc"], default="asc", help_text="`desc` puts the newest first.")


class MentionSerializer(serializers.Serializer):
    resourceId = serializers.UUIDField()
    resourceType = serializers.ChoiceField(Resource.Type.choices)
    title = serializers.CharField()


class SentConfigSerializer(GenerateConfigSerializer):
    aiParams = serializers.DictField(help_text="In the sender's own spelling.")  # type: ignore[assignment]
    provider = serializers.DictField(required=False, allow_null=True)  # type: ignore[assignment]


class MetaDataSerializer(serializers.Serializer):
    generate = SentConfigSerializer(
        required=False, help_text="As sent, with the mentions in `businessParams` and their images in `aiParams`."
    )
    mentions = MentionSerializer(many=True, required=False, help_text="Those of a message without `generate`.")


class GenerationSerializer(JobSerializer):
    """The message's job, as it is now."""

    referenceImagesCount = serializers.SerializerMethodField()

    def get_referenceImagesCount(self, job: Job) -> int:
        return len(job.ai_params.get("referenceImages", []))


class MessageSerializer(serializers.Serializer):
    messageId = serializers.UUIDField(source="id")
    conversationId = serializers.UUIDField(source="conversation_id")
    userId = serializers.CharField(source="conversation.user_id")
    aiJobId = serializers.UUIDField(source="job_id", required=False)
    role = serializers.ChoiceField(Message.Role.choices)
    content = serializers.CharField(help_text="As sent, with the markup of mentions. Empty in an AI message.")
    metaData = serializers.SerializerMethodField()
    orderIndex = serializers.IntegerField(source="order_index", help_text="From 0, with no gaps.")
    createdAt = serializers.DateTimeField(source="created_at")
    updatedAt = serializers.DateTimeField(source="updated_at")
    generation = GenerationSerializer(source="job", required=False)

    def to_representation(self, message: Message) -> dict[str, Any]:
        return {name: value for name, value in super().to_representation(message).items() if value is not None}

    @extend_schema_field(MetaDataSerializer)
    def get_metaData(self, message: Message) -> dict[str, Any]:
        if "generate" not in message.meta_data:
            return message.meta_data
        record = message.meta_data["generate"]
        return {"generate": record | {"aiParams": with_links(record["aiParams"], base_url_of(self.context["request"]))}}


@extend_schema(tags=["Conversations"], parameters=[OpenApiParameter("conversationId", UUID, "path")])
class MessageViewSet(viewsets.GenericViewSet):
    queryset = Message.objects.none()
    serializer_class = MessageSerializer

    @extend_schema(summary="List a conversation's messages", parameters=[MessageOrderQuery])
    def list(self, request: Request, conversationId: str) -> Response:
        conversation = get_object_or_404(conversations_of(request), pk=conversationId)
        query = MessageOrderQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        transcript: Any = Transcript(conversation, newest_first=query.validated_data["order"] == "desc")
        return self.get_paginated_response(self.get_serializer(self.paginate_queryset(transcript), many=True).data)

    def created(self, message: Message) -> Response:
        return Response(self.get_serializer(message).data, status.HTTP_201_CREATED)

    def created_with(self, request: Request, job: Job) -> Response:
        return self.created(Message.objects.get(job=job, role=Message.Role.USER))

    @extend_schema(summary="Send a message", request=SendMessageSerializer, responses={201: MessageSerializer})
    @idempotent(rebuild=created_with)
    def create(self, request: Request, conversationId: str) -> Response:
        """With `generate` it also starts a job, and adds an AI message that shows it. A refusal adds nothing."""
        conversation = get_object_or_404(conversations_of(request), pk=conversationId)
        body = SendMessageSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        caller, content, config = (
            caller_of(request),
            body.validated_data["content"],
            body.validated_data.get("generate"),
        )
        if config is None:
            return self.created(send_text(caller, conversation, content))
        return self.created(send_order(caller, conversation, order_of(config, content), base_url_of(request)))
