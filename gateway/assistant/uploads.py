"""Saves a base64 image, and serves it at its public link."""

from io import BytesIO
from typing import IO, Any

from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from rest_framework.parsers import BaseParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.callers import caller_of
from core.errors import ApiError
from core.parsers import JsonParser, MultiPartParser, body_of, refuse_large_body
from gateway.assistant import schemas
from gateway.assistant.access import AssistantView
from gateway.assistant.public_links import public_path, published_asset
from gateway.openai.base import required_text
from generation.media.assets import upload
from generation.media.references import decode_data_url
from generation.media.serving import OPEN_TO_ANY_PAGE, serve_asset

CACHE_CONTROL = "public, max-age=3600"


class JsonStringParser(JsonParser):
    """An object with `data`, or a JSON string alone."""

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        refuse_large_body(parser_context["request"].META)
        raw = stream.read()
        document = b'{"data":%b}' % raw if raw.lstrip().startswith(b'"') else raw
        return super().parse(BytesIO(document), media_type, parser_context)


class BareTextParser(BaseParser):
    """The base64 as the whole body."""

    media_type = "text/plain"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        refuse_large_body(parser_context["request"].META)
        return {"data": stream.read().decode(errors="replace")}


class OneFieldFormParser(BareTextParser):
    """A form's `data`, or what `curl -d` sends. A plus sign is base64's own, and no space."""

    media_type = "application/x-www-form-urlencoded"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        body = super().parse(stream, media_type, parser_context)["data"]
        return {"data": f"&{body}".rpartition("&data=")[2].lstrip("&").partition("&")[0]}


class SaveImageView(AssistantView):
    parser_classes = [JsonStringParser, MultiPartParser, OneFieldFormParser, BareTextParser]

    @schemas.SAVE_IMAGE
    def post(self, request: Request) -> Response:
        """Keep an image, and give it a link that anyone who has it can open."""
        text = required_text({"data": body_of(request).get("data")}, "data").strip()
        content = decode_data_url(text if text.startswith("data:") else f"data:;base64,{text}", "data")
        asset = upload(caller_of(request), [content], param="data", expect="image")
        return Response({"url": public_path(asset), "asset_id": asset.pk})


@csrf_exempt
@require_safe
def serve_saved_image(request: HttpRequest, file: str) -> HttpResponseBase:
    try:
        if (asset := published_asset(file)) is None:
            raise ApiError("not_found", "No saved image has that name.")
        response = serve_asset(request, asset)
    except ApiError as error:
        return JsonResponse(error.body(), status=error.status, headers={**OPEN_TO_ANY_PAGE, **error.headers})
    response["Cache-Control"] = CACHE_CONTROL
    return response
