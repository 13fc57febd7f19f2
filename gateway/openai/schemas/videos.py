from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import serializers

from gateway.openai.schemas import TAGS, constant_field, field_of, routing_field, warnings_field
from gateway.openai.schemas.images import FILE, FilePart

VIDEO_STATUSES = ["queued", "in_progress", "completed", "failed"]


class VideoRequest(serializers.Serializer):
    """Any other parameter that the model publishes may be sent too, in snake_case."""

    model = serializers.CharField()
    prompt = serializers.CharField()
    seconds = serializers.CharField(required=False, allow_null=True)
    size = serializers.CharField(required=False, allow_null=True, help_text="Pixels (`1280x720`) or a tier (`720P`).")
    input_reference = field_of(FILE, required=False, help_text="The first frame.")
    provider = routing_field()


class VideoForm(VideoRequest):
    input_reference = FilePart(required=False)


class VideoError(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()


class Video(serializers.Serializer):
    id = serializers.UUIDField(help_text="Also its `jobId` in the native API.")
    object = constant_field("video")
    model = serializers.CharField()
    status = serializers.ChoiceField(VIDEO_STATUSES)
    progress = serializers.IntegerField(min_value=0, max_value=100)
    prompt = serializers.CharField()
    seconds = serializers.CharField()
    size = serializers.CharField()
    created_at = serializers.IntegerField()
    completed_at = serializers.IntegerField(allow_null=True)
    expires_at = serializers.IntegerField(allow_null=True)
    remixed_from_video_id = serializers.CharField(allow_null=True)
    error = VideoError(allow_null=True)
    warnings = warnings_field()


class VideoList(serializers.Serializer):
    object = constant_field("list")
    data = Video(many=True)  # type: ignore[assignment]
    first_id = serializers.UUIDField(allow_null=True)
    last_id = serializers.UUIDField(allow_null=True)
    has_more = serializers.BooleanField()


class DeletedVideo(serializers.Serializer):
    id = serializers.UUIDField()
    object = constant_field("video.deleted")
    deleted = serializers.BooleanField()


class ListQuery(serializers.Serializer):
    after = serializers.CharField(required=False, help_text="The `last_id` of the page before.")
    limit = serializers.IntegerField(min_value=1, max_value=100, default=20)
    order = serializers.ChoiceField(["asc", "desc"], default="desc")


class ContentQuery(serializers.Serializer):
    variant = serializers.ChoiceField(["video", "thumbnail"], default="video")


CREATE = extend_schema(
    tags=TAGS,
    operation_id="openai_videos_create",
    summary="Start a video",
    request={"application/json": VideoRequest, "multipart/form-data": VideoForm},
    responses=Video,
    examples=[
        OpenApiExample(
            "From text",
            {"model": "doubao-seedance-1-5-pro-251215", "prompt": "A kite rises", "seconds": "4", "size": "1280x720"},
            request_only=True,
        )
    ],
)
LIST = extend_schema(
    tags=TAGS, operation_id="openai_videos_list", summary="List videos", parameters=[ListQuery], responses=VideoList
)
RETRIEVE = extend_schema(
    tags=TAGS,
    operation_id="openai_videos_retrieve",
    summary="Get a video",
    parameters=[
        OpenApiParameter("openai-poll-after-ms", int, "header", response=[200], description="When to ask again.")
    ],
    responses=Video,
)
DELETE = extend_schema(
    tags=TAGS, operation_id="openai_videos_delete", summary="Delete a video", responses={200: DeletedVideo}
)
CONTENT = extend_schema(
    tags=TAGS,
    operation_id="openai_videos_download_content",
    summary="Download a video",
    parameters=[ContentQuery],
    responses={
        (200, "video/*"): OpenApiResponse(OpenApiTypes.BINARY, "The video or its cover."),
        (200, "image/*"): OpenApiTypes.BINARY,
        (206, "video/*"): OpenApiResponse(OpenApiTypes.BINARY, "The part that `Range` asks for."),
        (206, "image/*"): OpenApiTypes.BINARY,
        304: OpenApiResponse(description="`If-None-Match` holds the file's `ETag`."),
    },
)
