from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework import serializers

from catalog.model_types import ModelType
from gateway.openai.schemas import TAGS, constant_field


class OpenAiModel(serializers.Serializer):
    id = serializers.CharField()
    object = constant_field("model")
    created = serializers.IntegerField()
    owned_by = serializers.CharField()
    shutdown_date = serializers.DateField(allow_null=True, help_text="The day on which its last route retires.")
    type = serializers.ChoiceField([model_type.kind for model_type in ModelType])


class OpenAiModelList(serializers.Serializer):
    object = constant_field("list")
    data = OpenAiModel(many=True)  # type: ignore[assignment]


LIST = extend_schema(tags=TAGS, operation_id="openai_models_list", summary="List models", responses=OpenAiModelList)
RETRIEVE = extend_schema(
    tags=TAGS,
    operation_id="openai_models_retrieve",
    summary="Get a model",
    parameters=[OpenApiParameter("model", str, "path", examples=[OpenApiExample("A chat model", "qwen3-max")])],
    responses=OpenAiModel,
)
