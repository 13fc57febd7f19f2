from django.http import HttpResponseBase
from rest_framework.request import Request

from core.parsers import JsonParser, MultiPartParser, body_of
from gateway.openai.base import OpenAiView
from gateway.openai.drawing import draw, reply_for
from gateway.openai.schemas import images as described
from generation.idempotency import idempotent
from generation.models import Job


class ImageView(OpenAiView):
    parser_classes = [JsonParser, MultiPartParser]
    edit = False

    def join(self, request: Request, job: Job) -> HttpResponseBase:
        return reply_for(request, body_of(request), job, edit=self.edit)


class GenerationsView(ImageView):
    @described.GENERATE
    @idempotent(rebuild=ImageView.join, sdk_retries=True)
    def post(self, request: Request) -> HttpResponseBase:
        """Make images and wait for them. The request may be flat, or nested in `input` and `extra_body`."""
        return draw(request, body_of(request))


class EditsView(ImageView):
    edit = True

    @described.EDIT
    @idempotent(rebuild=ImageView.join, sdk_retries=True)
    def post(self, request: Request) -> HttpResponseBase:
        """Make images from one or more given ones, and wait for them."""
        return draw(request, body_of(request), edit=True)
