from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.callers import caller_of
from conversations import sending
from conversations.api.fields import LabelField, LabelFilter
from conversations.changing import change_conversation, delete_conversation
from conversations.models import LONGEST_TITLE, NOT_DELETED, Conversation
from core.fields import TextField
from generation.idempotency import idempotent
from generation.jobs.serializers import GenerateSerializer, JobSerializer, order_of
from generation.media.links import base_url_of
from generation.models import Job


def conversations_of(request: Request) -> QuerySet[Conversation]:
    return Conversation.objects.filter(NOT_DELETED, user_id=caller_of(request).user_id)


class ConversationSerializer(serializers.Serializer):
    conversationId = serializers.UUIDField(source="id", read_only=True)
    userId = serializers.CharField(source="user_id", read_only=True)
    title = TextField(max_length=LONGEST_TITLE, required=False, allow_blank=True, allow_null=True)
    status = serializers.ChoiceField(
        Conversation.Status.values, required=False, help_text="Nothing can be added to an archived conversation."
    )
    projectId = LabelField(source="project_id")
    targetType = LabelField(source="target_type")
    targetId = LabelField(source="target_id")
    tagId = LabelField(source="tag_id")
    mediaType = LabelField(source="media_type")
    messageCount = serializers.IntegerField(source="message_count", read_only=True)
    test = serializers.BooleanField(read_only=True, help_text="Nothing in it was made live.")
    createdAt = serializers.DateTimeField(source="created_at", read_only=True)
    updatedAt = serializers.DateTimeField(source="updated_at", read_only=True)

    def validate_title(self, title: str | None) -> str:
        return title or ""


class ConversationFilter(filters.FilterSet):
    projectId = LabelFilter("project_id")
    targetType = LabelFilter("target_type")
    targetId = LabelFilter("target_id")
    tagId = LabelFilter("tag_id")
    mediaType = LabelFilter("media_type")
    status = filters.ChoiceFilter(choices=Conversation.Status.choices)


@extend_schema(tags=["Conversations"])
@extend_schema_view(
    list=extend_schema(summary="List conversations, the last one changed first"),
    retrieve=extend_schema(summary="Get a conversation"),
)
class ConversationViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    queryset = Conversation.objects.none()
    serializer_class = ConversationSerializer
    filter_backends = [filters.DjangoFilterBackend]
    filterset_class = ConversationFilter
    lookup_url_kwarg = "conversationId"

    def get_queryset(self) -> QuerySet[Conversation]:
        return conversations_of(self.request)

    @extend_schema(summary="Create a conversation")
    def create(self, request: Request) -> Response:
        body = ConversationSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        caller = caller_of(request)
        conversation = Conversation.objects.create(user_id=caller.user_id, test=caller.test, **body.validated_data)
        return Response(ConversationSerializer(conversation).data, status.HTTP_201_CREATED)

    @extend_schema(summary="Change a conversation's title, status or labels")
    def partial_update(self, request: Request, conversationId: str) -> Response:
        conversation = self.get_object()
        body = ConversationSerializer(data=request.data, partial=True)
        body.is_valid(raise_exception=True)
        conversation = change_conversation(caller_of(request), conversation, **body.validated_data)
        return Response(ConversationSerializer(conversation).data)

    @extend_schema(summary="Delete a conversation")
    def destroy(self, request: Request, conversationId: str) -> Response:
        """It is a 404 from then on. Its jobs go on, and stay under `/jobs`."""
        delete_conversation(caller_of(request), self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    def accepted(self, request: Request, job: Job) -> Response:
        return Response(JobSerializer(job, context={"request": request}).data, status.HTTP_202_ACCEPTED)

    @extend_schema(
        operation_id="conversations_generate",
        summary="Generate without a message",
        request=GenerateSerializer,
        responses={202: JobSerializer},
    )
    @idempotent(rebuild=accepted)
    @action(detail=True, methods=["post"])
    def generate(self, request: Request, conversationId: str) -> Response:
        """The prompt may hold mentions. The conversation gains an AI message that shows the job."""
        conversation = self.get_object()
        body = GenerateSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        order = order_of(body.validated_data, body.validated_data["prompt"])
        return self.accepted(request, sending.generate(caller_of(request), conversation, order, base_url_of(request)))
