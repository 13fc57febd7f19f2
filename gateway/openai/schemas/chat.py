from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import serializers

from core.json_schema import ANY_OBJECT, TEXT, any_of, list_of, object_of
from gateway.openai.schemas import LABELS, TAGS, constant_field, field_of, routing_field
from providers.chat.upstream import AUDIO_TYPES

CONTENT_PART = ANY_OBJECT | object_of({"type": TEXT, "text": TEXT, "image_url": object_of({"url": TEXT}, ["url"])})


class ChatMessage(serializers.Serializer):
    role = serializers.CharField(help_text="`system`, `developer`, `user`, `assistant` or `tool`.")
    content = field_of(any_of(TEXT, list_of(CONTENT_PART)), required=False, allow_null=True)
    reasoning_content = serializers.CharField(required=False, allow_null=True, allow_blank=True)
    tool_calls = serializers.ListField(child=serializers.DictField(), required=False, allow_null=True)
    tool_call_id = serializers.CharField(required=False)


class ChatCompletionRequest(serializers.Serializer):
    model = serializers.CharField()
    messages = serializers.ListField(child=ChatMessage(), min_length=1)
    stream = serializers.BooleanField(required=False, allow_null=True)
    stream_options = serializers.DictField(
        required=False, allow_null=True, help_text="With `include_usage`, a last chunk gives the usage."
    )
    max_tokens = serializers.IntegerField(
        min_value=1, required=False, allow_null=True, help_text="Also decides how many credits are held."
    )
    max_completion_tokens = serializers.IntegerField(min_value=1, required=False, allow_null=True)
    temperature = serializers.FloatField(required=False, allow_null=True)
    tools = serializers.ListField(child=serializers.DictField(), required=False, allow_null=True)
    tool_choice = field_of(any_of(TEXT, ANY_OBJECT), required=False, allow_null=True)
    provider = routing_field()


class ChatChoice(serializers.Serializer):
    index = serializers.IntegerField()
    message = ChatMessage()
    finish_reason = serializers.CharField(allow_null=True)


class ChatUsage(serializers.Serializer):
    prompt_tokens = serializers.IntegerField()
    completion_tokens = serializers.IntegerField()
    total_tokens = serializers.IntegerField()


class ChatCompletion(serializers.Serializer):
    id = serializers.CharField()
    object = constant_field("chat.completion")
    created = serializers.IntegerField()
    model = serializers.CharField()
    choices = ChatChoice(many=True)
    usage = ChatUsage(help_text="What was billed.")


class SpeechRequest(serializers.Serializer):
    model = serializers.CharField()
    input = serializers.CharField()
    voice = field_of(any_of(TEXT, object_of({"id": TEXT}, ["id"])), required=False)
    response_format = serializers.CharField(required=False, help_text=f"One of {', '.join(AUDIO_TYPES)}.")
    speed = serializers.FloatField(required=False)
    instructions = serializers.CharField(required=False)
    provider = routing_field()


GREETING = {"model": "qwen3-max", "messages": [{"role": "user", "content": "Say hello."}]}

COMPLETE = extend_schema(
    tags=TAGS,
    operation_id="openai_chat_completions_create",
    summary="Chat",
    request=ChatCompletionRequest,
    parameters=LABELS,
    responses={(200, "application/json"): ChatCompletion, (200, "text/event-stream"): OpenApiTypes.STR},
    examples=[
        OpenApiExample("A whole answer", GREETING, request_only=True),
        OpenApiExample(
            "A stream", {**GREETING, "stream": True, "stream_options": {"include_usage": True}}, request_only=True
        ),
    ],
)
SPEAK = extend_schema(
    tags=TAGS,
    operation_id="openai_speech_create",
    summary="Speak a text",
    request=SpeechRequest,
    parameters=LABELS,
    responses={
        **{(200, mime_type): OpenApiTypes.BINARY for mime_type in AUDIO_TYPES.values()},
        (200, "text/event-stream"): OpenApiTypes.STR,
    },
    examples=[OpenApiExample("Speech", {"model": "tts-1", "input": "Hello.", "voice": "alloy"}, request_only=True)],
)
