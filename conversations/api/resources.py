from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.callers import caller_of
from conversations.api.fields import LabelField, LabelFilter
from conversations.mentions import LONGEST_ID
from conversations.models import LONGEST_TITLE, Resource
from conversations.resources import delete_resource, image_fields, save_resource
from core.fields import TextField
from generation.media.links import base_url_of, link_to

MOST_RELATED = 200


def resources_of(request: Request) -> QuerySet[Resource]:
    resources = Resource.objects.filter(user_id=caller_of(request).user_id)
    return resources.prefetch_related("asset", "relations")


class IdListField(serializers.ListField):
    child = TextField(max_length=LONGEST_ID)

    def to_internal_value(self, data: Any) -> list[str]:
        # DRF's own `max_length` is checked only after every item has been.
        if isinstance(data, list) and len(data) > MOST_RELATED:
            self.fail("max_length", max_length=MOST_RELATED)
        return super().to_internal_value(data)


class ResourceInputSerializer(serializers.Serializer):
    resourceType = serializers.ChoiceField(Resource.Type.choices, source="resource_type")
    title = TextField(max_length=LONGEST_TITLE)
    projectId = LabelField(source="project_id")
    imageUrl = TextField(
        required=False,
        allow_null=True,
        allow_blank=True,
        help_text="An http(s) URL. A `data:` URL or one of Gesso's own links is kept as an asset.",
    )
    assetId = TextField(required=False, allow_null=True, help_text="An image of yours, in place of `imageUrl`.")
    relatedIds = IdListField(source="related_ids", required=False, allow_null=True, max_length=MOST_RELATED)

    def validate_relatedIds(self, ids: list[str] | None) -> list[str]:
        return ids or []


class ResourceSerializer(serializers.Serializer):
    resourceId = serializers.UUIDField(source="id")
    resourceType = serializers.ChoiceField(Resource.Type.choices, source="resource_type")
    title = serializers.CharField()
    projectId = LabelField(source="project_id", required=True)
    imageUrl = serializers.SerializerMethodField(help_text="For an asset, a link that is fresh on every read.")
    assetId = serializers.UUIDField(source="asset_id", allow_null=True)
    relatedIds = serializers.SerializerMethodField()
    test = serializers.BooleanField(help_text="It was made, and only ever changed, in test mode.")
    createdAt = serializers.DateTimeField(source="created_at")
    updatedAt = serializers.DateTimeField(source="updated_at")

    def get_imageUrl(self, resource: Resource) -> str | None:
        if asset := resource.asset:
            return link_to(asset.pk, base_url_of(self.context["request"]), asset.mime_type)
        return resource.external_url or None

    def get_relatedIds(self, resource: Resource) -> list[UUID]:
        return [relation.target_id for relation in resource.relations.all()]


class ResourceFilter(filters.FilterSet):
    projectId = LabelFilter("project_id")
    resourceType = filters.ChoiceFilter("resource_type", choices=Resource.Type.choices)
    search = filters.CharFilter("title", "icontains", max_length=LONGEST_TITLE, help_text="A part of the title.")


class ResourceList(mixins.ListModelMixin, viewsets.GenericViewSet):
    queryset = Resource.objects.none()
    serializer_class = ResourceSerializer
    filter_backends = [filters.DjangoFilterBackend]
    filterset_class = ResourceFilter


@extend_schema(tags=["Resources"])
@extend_schema_view(
    list=extend_schema(summary="List resources, the newest first"), retrieve=extend_schema(summary="Get a resource")
)
class ResourceViewSet(mixins.RetrieveModelMixin, ResourceList):
    lookup_url_kwarg = "resourceId"

    def get_queryset(self) -> QuerySet[Resource]:
        return resources_of(self.request)

    @extend_schema(summary="Create a resource", request=ResourceInputSerializer, responses={201: ResourceSerializer})
    def create(self, request: Request) -> Response:
        return Response(self._saved(None), status.HTTP_201_CREATED)

    @extend_schema(summary="Change a resource", request=ResourceInputSerializer)
    def partial_update(self, request: Request, resourceId: str) -> Response:
        return Response(self._saved(self.get_object()))

    @extend_schema(summary="Delete a resource")
    def destroy(self, request: Request, resourceId: str) -> Response:
        """Its asset stays, and so do the messages that mentioned it."""
        delete_resource(caller_of(request), self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _saved(self, existing: Resource | None) -> dict[str, Any]:
        body = ResourceInputSerializer(data=self.request.data, partial=existing is not None)
        body.is_valid(raise_exception=True)
        caller, fields = caller_of(self.request), body.validated_data
        if fields.keys() & {"imageUrl", "assetId"}:
            image = image_fields(caller, fields.pop("imageUrl", None), fields.pop("assetId", None))
            fields.update(image)
        return self.get_serializer(save_resource(caller, existing, **fields)).data


@extend_schema_view(list=extend_schema(operation_id="resources_related_list"))
@extend_schema(
    tags=["Resources"],
    summary="List what a storyboard's messages can mention",
    description="The resources in the storyboard's `relatedIds`, in that order.",
    parameters=[OpenApiParameter("storyboardId", UUID, "path", description="The `resourceId` of a storyboard.")],
)
class RelatedResourceViewSet(ResourceList):
    def get_queryset(self) -> QuerySet[Resource]:
        resources = resources_of(self.request)
        storyboards = resources.filter(resource_type=Resource.Type.STORYBOARD).prefetch_related(None)
        storyboard = get_object_or_404(storyboards, pk=self.kwargs["storyboardId"])
        return resources.filter(named_by__source=storyboard).order_by("named_by__position")
