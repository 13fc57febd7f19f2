"""The asset API, and the signed links that need no credentials."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.callers import caller_of
from core.errors import ApiError
from core.parsers import MultiPartParser
from generation.media.assets import OutputSerializer, delete_asset, output_of, owned_asset, upload
from generation.media.links import Link, base_url_of
from generation.media.serving import OPEN_TO_ANY_PAGE, serve_asset, serve_file
from generation.models import Asset

ASSET_ID = OpenApiParameter("id", str, "path", description="The asset's `assetId`.")


class UploadSerializer(serializers.Serializer):
    file = serializers.FileField(allow_empty_file=True, help_text="An image, a video or a sound, under any name.")


@extend_schema(tags=["Assets"])
class AssetViewSet(viewsets.ViewSet):
    parser_classes = [MultiPartParser]

    @extend_schema(summary="Upload a file", request=UploadSerializer, responses={201: OutputSerializer})
    def create(self, request: Request) -> Response:
        form = UploadSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        asset = upload(caller_of(request), form.validated_data["file"].chunks(), param="file")
        return Response(output_of(asset, base_url_of(request)), status=201)

    @extend_schema(summary="Get an asset, with a fresh link", parameters=[ASSET_ID], responses=OutputSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        return Response(output_of(owned_asset(caller_of(request), pk), base_url_of(request)))

    @extend_schema(summary="Delete an asset", parameters=[ASSET_ID], responses={204: None})
    def destroy(self, request: Request, pk: str) -> Response:
        """Answers 409 while a resource or an unfinished job needs it."""
        caller = caller_of(request)
        asset = owned_asset(caller, pk)
        caller.require_may_change(made_in_test=asset.test)
        delete_asset(asset)
        return Response(status=204)


@csrf_exempt
@require_http_methods(["GET", "HEAD", "OPTIONS"])
def follow_link(request: HttpRequest, file: str) -> HttpResponseBase:
    if request.method == "OPTIONS":
        return HttpResponse(status=204, headers={**OPEN_TO_ANY_PAGE, "Access-Control-Allow-Headers": "*"})
    link = Link(file, request.GET.get("expires", ""), request.GET.get("signature", ""))
    try:
        response = _serve(request, link)
    except ApiError as error:
        return JsonResponse(error.body(), status=error.status, headers={**OPEN_TO_ANY_PAGE, **error.headers})
    response["Cache-Control"] = f"private, max-age={max(0, int(link.seconds_left))}, immutable"
    return response


def _serve(request: HttpRequest, link: Link) -> HttpResponseBase:
    if not link.is_genuine:
        raise ApiError("forbidden", "This link's signature is not valid.")
    if link.seconds_left <= 0:
        raise ApiError("forbidden", "This link has expired. Read the job or the asset again for a fresh one.")
    if link.asset_id is None:
        return serve_file(request, link.file)
    asset = Asset.objects.filter(pk=link.asset_id).first()
    if asset is None:
        raise ApiError("not_found", "This asset has been deleted.")
    return serve_asset(request, asset, cover=link.is_cover)
