"""Describes `/llmage` for the OpenAPI schema. These serializers only document."""

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework import serializers

from gateway.openai.schemas import LABELS, constant_field, routing_field, warnings_field
from gateway.openai.schemas.chat import ChatCompletion, ChatMessage
from gateway.openai.schemas.images import FilePart

TAGS = ["llmage"]
MODEL_HELP = "A model's id or alias."
TASK_STATUSES = ["PENDING", "RUNNING", "SUCCEEDED", "FAILED"]
VIDEO_MODEL, PROMPT = "wan2.6-t2v", "A red kite over a harbour"


class LlmageTextRequest(serializers.Serializer):
    model = serializers.CharField(help_text=MODEL_HELP)
    prompt = serializers.CharField()
    sys_prompt = serializers.CharField(required=False, allow_blank=True)
    messages = ChatMessage(many=True, required=False, help_text="The chat before the prompt.")
    stream = serializers.BooleanField(required=False)
    provider = routing_field()


class LlmageText(ChatCompletion):
    content = serializers.CharField(allow_blank=True)
    reasoning_content = serializers.CharField(allow_null=True, allow_blank=True)
    finish = constant_field("1")
    llmusageid = serializers.UUIDField(help_text="The call's id, which its ledger entries carry.")


class LlmageVideoFields(serializers.Serializer):
    """Any other field that `/llmage/inputs` lists for the model may be sent too."""

    llmid = serializers.CharField(help_text=MODEL_HELP)
    prompt = serializers.CharField()
    negative_prompt = serializers.CharField(required=False, allow_blank=True)
    size = serializers.CharField(required=False, help_text="Pixels (`1920*1080`) or a tier (`1080P`).")
    duration = serializers.CharField(required=False, help_text="In seconds.")
    img_mode = serializers.CharField(required=False, help_text="`reference_image` makes the images references.")
    provider = routing_field()


class LlmageVideoRequest(LlmageVideoFields):
    image1_file = serializers.CharField(required=False, help_text="The first frame: a URL or base64.")
    image2_file = serializers.CharField(required=False, help_text="The last frame: a URL or base64.")
    audio_file = serializers.CharField(required=False, help_text="A sound track: a URL or base64.")


class LlmageVideoForm(LlmageVideoFields):
    image1_file = FilePart(required=False, help_text="The first frame.")
    image2_file = FilePart(required=False, help_text="The last frame.")
    audio_file = FilePart(required=False, help_text="A sound track.")


class LlmageNewTask(serializers.Serializer):
    taskid = serializers.UUIDField()
    status = constant_field("CREATED")
    warnings = warnings_field()


class LlmageTaskRequest(serializers.Serializer):
    taskid = serializers.UUIDField(required=False, help_text="Required, here or in the query.")


class LlmageUsage(serializers.Serializer):
    action = serializers.CharField(help_text="`t2v`, `i2v` or `r2v`.")
    type = serializers.CharField(help_text="`text2video`, `img2video` or `reference2video`.")
    model = serializers.CharField()
    credits = serializers.FloatField(help_text="What was charged.")
    off_peak = serializers.BooleanField()
    resolution = serializers.CharField(required=False)
    duration = serializers.IntegerField(required=False)


class LlmageTask(serializers.Serializer):
    taskid = serializers.UUIDField()
    status = serializers.ChoiceField(TASK_STATUSES)
    progress = serializers.IntegerField()
    usage = LlmageUsage(required=False)
    image = serializers.URLField(required=False, help_text="The video's cover.")
    video = serializers.URLField(required=False)
    error = serializers.DictField(required=False, help_text="A failure's `code` and `message`.")


class LlmageChoice(serializers.Serializer):
    value = serializers.JSONField()
    text = serializers.CharField()


class LlmageInput(serializers.Serializer):
    name = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    uitype = serializers.CharField(help_text="`text`, `image`, `audio`, `int`, `float`, or `code` for a choice.")
    required = serializers.BooleanField(required=False)  # type: ignore[assignment]
    defaultvalue = serializers.JSONField(required=False)
    data = LlmageChoice(many=True, required=False)  # type: ignore[assignment]
    min = serializers.FloatField(required=False)
    max = serializers.FloatField(required=False)
    step = serializers.FloatField(required=False)


GREETING = {"model": "qwen3-max", "prompt": "Who are you?", "sys_prompt": "Answer briefly."}

TEXT = extend_schema(
    tags=TAGS,
    operation_id="llmage_text",
    summary="Answer a prompt",
    request={"application/json": LlmageTextRequest, "multipart/form-data": LlmageTextRequest},
    responses={(200, "application/json"): LlmageText, (200, "text/event-stream"): OpenApiTypes.STR},
    parameters=LABELS,
    examples=[
        OpenApiExample("A whole answer", GREETING, request_only=True),
        OpenApiExample("A stream", {**GREETING, "stream": True}, request_only=True),
    ],
)
VIDEO = extend_schema(
    tags=TAGS,
    operation_id="llmage_video",
    summary="Start a video",
    request={"application/json": LlmageVideoRequest, "multipart/form-data": LlmageVideoForm},
    responses=LlmageNewTask,
    examples=[
        OpenApiExample(
            "From text",
            {"llmid": VIDEO_MODEL, "prompt": PROMPT, "size": "1280*720", "duration": "5"},
            request_only=True,
        )
    ],
)
POST_TASK = extend_schema(
    tags=TAGS,
    operation_id="llmage_task",
    summary="Poll a video",
    parameters=[OpenApiParameter("taskid", OpenApiTypes.UUID)],
    request={"application/json": LlmageTaskRequest, "multipart/form-data": LlmageTaskRequest},
    responses=LlmageTask,
)
GET_TASK = extend_schema(
    tags=TAGS,
    operation_id="llmage_task_retrieve",
    summary="Poll a video, by its query",
    parameters=[OpenApiParameter("taskid", OpenApiTypes.UUID, required=True)],
    responses=LlmageTask,
)
INPUTS = extend_schema(
    tags=TAGS,
    operation_id="llmage_inputs",
    summary="List a model's form fields",
    parameters=[
        OpenApiParameter(
            "llmid", str, required=True, description=MODEL_HELP, examples=[OpenApiExample("Wan", VIDEO_MODEL)]
        )
    ],
    responses=LlmageInput(many=True),
)
