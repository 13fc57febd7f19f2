"""Describes the assistant for the OpenAPI schema. These serializers only document."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework import serializers

from gateway.assistant.intents import HEADER, Intent
from gateway.assistant.sandbox import SAMPLE_PNG
from gateway.openai.schemas import LABELS, routing_field, warnings_field
from gateway.openai.schemas.chat import ChatCompletion, ChatMessage
from gateway.openai.schemas.images import MadeImage, MadeImages
from generation.models import Job

TAGS = ["Assistant"]


def text(help_text: str | None = None) -> serializers.CharField:
    return serializers.CharField(required=False, allow_null=True, allow_blank=True, help_text=help_text)


def number(help_text: str | None = None) -> serializers.IntegerField:
    return serializers.IntegerField(required=False, allow_null=True, help_text=help_text)


def lines() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), required=False, allow_null=True)


class AssistantChatRequest(serializers.Serializer):
    messages = serializers.ListField(child=ChatMessage(), min_length=1)
    stream = serializers.BooleanField(required=False, allow_null=True, help_text="True if it is left out.")
    temperature = serializers.FloatField(required=False, allow_null=True)
    top_p = serializers.FloatField(required=False, allow_null=True)
    max_tokens = serializers.IntegerField(min_value=1, required=False, allow_null=True)
    provider = routing_field()


class WrappedInputs(serializers.Serializer):
    inputs = serializers.DictField(required=False, help_text="A WorkPlan's inputs, if they are not at the top level.")


class DirectRequest(WrappedInputs, AssistantChatRequest):
    messages = serializers.ListField(child=ChatMessage(), min_length=1, required=False)


class EssayRequest(DirectRequest):
    topic = text("Required without `messages`.")
    outline = lines()
    length_words = number()
    style = text()  # type: ignore[assignment]
    constraints = lines()


class StemRequest(DirectRequest):
    problem = text("Required without `messages`.")
    outline = lines()
    steps_detail = serializers.BooleanField(required=False, allow_null=True)
    format = text("`markdown` or `text`.")
    constraints = lines()


class CodeRequest(DirectRequest):
    task = text("Required without `messages`.")
    language = text()
    specs = lines()
    tests = text()


class VisionImage(serializers.Serializer):
    type = text("`image_url` or `image_base64`.")
    url = text("A URL, a data: URL, or one of Gesso's links.")
    data = text("Base64.")  # type: ignore[assignment]


class VisionRequest(DirectRequest):
    prompt = text("Required without `messages`.")
    images = VisionImage(many=True, required=False)


class MediaInputs(WrappedInputs):
    size = text("Pixels, a tier, a ratio or a word such as `portrait`.")
    seed = number()
    provider = routing_field()


class DrawRequest(MediaInputs):
    """Any other parameter that the model publishes may be sent too."""

    prompt = text("Required, here or in `inputs`.")
    negative_prompt = text()
    n = number()
    steps = number("Dropped with a warning if the model lacks it.")
    response_format = text("`url` or `b64_json`.")


class VideoTaskRequest(MediaInputs):
    """Any other parameter that the model publishes may be sent too."""

    model = text("Ignored: the route always uses AI_T2V_MODEL.")
    content = serializers.ListField(
        child=serializers.DictField(), required=False, help_text="Ark's `text`, `image_url` and `audio_url` items."
    )
    prompt = text("Required without `content`.")
    duration = number("In seconds.")
    fps = number("Dropped with a warning if the model lacks it.")
    resolution = text()
    ratio = text()


class AssistantCompletion(ChatCompletion):
    job_id = serializers.UUIDField(required=False, help_text="For an image or a video.")
    task_id = serializers.UUIDField(required=False, help_text="For a video: the task to poll.")
    data = MadeImage(many=True, required=False, help_text="For an image: its link.")  # type: ignore[assignment]


class VideoTaskContent(serializers.Serializer):
    video_url = serializers.URLField()
    cover_url = serializers.URLField()


class TaskFailure(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()


class VideoTask(serializers.Serializer):
    id = serializers.UUIDField()
    task_id = serializers.UUIDField(help_text="The same as `id`.")
    model = serializers.CharField()
    status = serializers.ChoiceField(Job.Status.values)
    progress = serializers.IntegerField()
    content = VideoTaskContent(required=False)
    usage = serializers.DictField(required=False, help_text="The `credits` that were charged.")
    error = TaskFailure(required=False)
    resolution = serializers.CharField(required=False)
    duration = serializers.IntegerField(required=False)
    ratio = serializers.CharField(required=False)
    seed = serializers.IntegerField(required=False)
    created_at = serializers.IntegerField()
    updated_at = serializers.IntegerField()
    warnings = warnings_field()


class SaveImageRequest(serializers.Serializer):
    data = serializers.CharField(help_text="The image in base64.")  # type: ignore[assignment]


class SavedImage(serializers.Serializer):
    url = serializers.CharField(help_text="`/static/ai/<file>`, which needs no credential and does not expire.")
    asset_id = serializers.UUIDField(help_text="Deleting this asset ends the link.")


def operation(name: str, summary: str, examples: dict[str, Any], **described: Any) -> Any:
    shown = [OpenApiExample(title, body, request_only=True) for title, body in examples.items()]
    return extend_schema(tags=TAGS, operation_id=f"assistant_{name}", summary=summary, examples=shown, **described)


def chat_operation(name: str, summary: str, request: Any, examples: dict[str, Any], reply: Any = ChatCompletion) -> Any:
    header = OpenApiParameter(HEADER, str, "header", response=[200], description=f"One of {', '.join(Intent)}.")
    responses = {(200, "application/json"): reply, (200, "text/event-stream"): OpenApiTypes.STR}
    return operation(name, summary, examples, request=request, responses=responses, parameters=[header, *LABELS])


def asking(question: str, **fields: Any) -> dict[str, Any]:
    return {"messages": [{"role": "user", "content": question}], **fields}


PICTURE = "A red kite over a harbour"

CHAT = chat_operation(
    "chat",
    "Chat, routed by intent",
    AssistantChatRequest,
    {"A whole answer": asking("Why did Rome fall?", stream=False), "An image, streamed": asking("Draw a red kite")},
    AssistantCompletion,
)
HUMANITIES = chat_operation(
    "humanities",
    "Ask the humanities model",
    EssayRequest,
    {"Messages": asking("Why did Rome fall?", stream=False), "A WorkPlan": {"topic": "Autumn", "length_words": 300}},
)
STEM = chat_operation(
    "stem",
    "Ask the science model",
    StemRequest,
    {"Messages": asking("Solve 2x = 6", stream=False), "A WorkPlan": {"problem": "2x = 6", "steps_detail": True}},
)
CODE = chat_operation(
    "code",
    "Ask the code model",
    CodeRequest,
    {"Messages": asking("Sort a list", stream=False), "A WorkPlan": {"language": "python", "task": "Sort a list"}},
)
VISION = chat_operation(
    "vision",
    "Ask about images",
    VisionRequest,
    {"Base64": {"prompt": "What is this?", "images": [{"type": "image_base64", "data": SAMPLE_PNG}], "stream": False}},
)
DRAW = operation(
    "draw",
    "Make an image",
    {"An image": {"prompt": PICTURE, "size": "1024x1024"}, "A WorkPlan": {"prompt": PICTURE, "steps": 30}},
    request=DrawRequest,
    parameters=LABELS,
    responses=MadeImages,
)
CREATE_TASK = operation(
    "video_task_create",
    "Start a video",
    {"Content": {"content": [{"type": "text", "text": PICTURE}]}, "A WorkPlan": {"prompt": PICTURE, "duration": 5}},
    request=VideoTaskRequest,
    responses=VideoTask,
)
SHOW_TASK = operation(
    "video_task_retrieve",
    "Poll a video",
    {},
    parameters=[OpenApiParameter("task_id", OpenApiTypes.UUID, "path")],
    responses=VideoTask,
)
SAVE_IMAGE = operation(
    "save_image",
    "Give an image a public link",
    {"A grey square": {"data": SAMPLE_PNG}},
    request={"application/json": SaveImageRequest, "multipart/form-data": SaveImageRequest},
    responses=SavedImage,
)
