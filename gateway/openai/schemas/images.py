from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_field
from rest_framework import serializers

from core.json_schema import TEXT, any_of, list_of, object_of
from gateway.openai.schemas import LABELS, TAGS, field_of, routing_field, warnings_field

#: A URL or a `data:` URL, bare or in an object, or else an `assetId`.
FILE = any_of(TEXT, object_of({"image_url": TEXT}, ["image_url"]), object_of({"file_id": TEXT}, ["file_id"]))


@extend_schema_field(OpenApiTypes.BINARY)
class FilePart(serializers.FileField):
    pass


class ImageFields(serializers.Serializer):
    """Any other parameter that the model publishes may be sent too, in snake_case."""

    model = serializers.CharField()
    prompt = serializers.CharField(required=False, help_text="Required, here or in `input`.")
    n = serializers.IntegerField(required=False, allow_null=True, min_value=1)
    size = serializers.CharField(required=False, allow_null=True, help_text="Pixels (`1024x1024`) or a tier (`2K`).")
    quality = serializers.CharField(required=False, allow_null=True)
    response_format = serializers.CharField(required=False, allow_null=True, help_text="`url` or `b64_json`.")
    stream = serializers.BooleanField(required=False, allow_null=True)
    enable_image_base64 = serializers.BooleanField(required=False, help_text="Add `b64_json` to each link.")
    enable_image_origin_data = serializers.BooleanField(required=False, help_text="Add the provider's own reply.")
    provider = routing_field()


class ImageRequest(ImageFields):
    image = field_of(
        any_of(FILE, list_of(FILE)),
        required=False,
        help_text="A reference image's URL or data: URL, or a list. Also `image2`, `image3`...",
    )
    images = field_of(list_of(FILE), required=False, help_text="A `file_id` is an `assetId`.")
    mask = field_of(FILE, required=False)
    input = serializers.DictField(required=False, help_text="The nested form's prompts and images.")
    extra_body = serializers.DictField(required=False, help_text="The nested form's parameters and `provider`.")


class ImageEditForm(ImageFields):
    image = FilePart(help_text="Repeat it, or `image[]`, for several images.")
    mask = FilePart(required=False, help_text="Transparent where the first image is to be repainted.")


class MadeImage(serializers.Serializer):
    url = serializers.URLField(required=False)
    b64_json = serializers.CharField(required=False)


class MadeImages(serializers.Serializer):
    created = serializers.IntegerField()
    model = serializers.CharField()
    data = MadeImage(many=True)  # type: ignore[assignment]
    size = serializers.CharField()
    output_format = serializers.CharField()
    origin_data = serializers.DictField(required=False, help_text="The provider's reply, without keys or base64.")
    job_id = serializers.UUIDField()
    warnings = warnings_field()


RESPONSES = {
    (200, "application/json"): MadeImages,
    (200, "text/event-stream"): OpenApiTypes.STR,
}
MODEL, PROMPT = "doubao-seedream-4-0-250828", "A red kite over a harbour"

GENERATE = extend_schema(
    tags=TAGS,
    operation_id="openai_images_generate",
    summary="Make images",
    request={"application/json": ImageRequest},
    parameters=LABELS,
    responses=RESPONSES,
    examples=[
        OpenApiExample("Flat", {"model": MODEL, "prompt": PROMPT, "size": "1024x1024"}, request_only=True),
        OpenApiExample(
            "Nested, with routing",
            {"model": MODEL, "input": {"prompt": PROMPT}, "extra_body": {"n": 1, "provider": {"sort": "output_price"}}},
            request_only=True,
        ),
    ],
)
EDIT = extend_schema(
    tags=TAGS,
    operation_id="openai_images_edit",
    summary="Edit images",
    request={"application/json": ImageRequest, "multipart/form-data": ImageEditForm},
    parameters=LABELS,
    responses=RESPONSES,
    examples=[
        OpenApiExample(
            "By URL",
            {"model": MODEL, "prompt": "Make it night", "images": [{"image_url": "https://example.com/harbour.png"}]},
            request_only=True,
        )
    ],
)
