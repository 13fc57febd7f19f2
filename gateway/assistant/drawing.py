from collections.abc import Mapping
from typing import Any

from django.http import HttpResponseBase
from rest_framework.request import Request

from core.parsers import body_of
from gateway.assistant import orders, schemas
from gateway.assistant.access import AssistantView
from gateway.assistant.intents import Intent
from gateway.assistant.workplans import unwrapped
from gateway.openai.drawing import ReplyForm, reply_for
from gateway.openai.fields import flat_fields
from generation.idempotency import idempotent
from generation.models import Job


class DrawView(AssistantView):
    def join(self, request: Request, job: Job) -> HttpResponseBase:
        return reply_for(request, _without_stream(body_of(request)), job)

    @schemas.DRAW
    @idempotent(rebuild=join)
    def post(self, request: Request) -> HttpResponseBase:
        """Make an image and wait for it. The reply is that of `/v1/images/generations`, and is never a stream."""
        fields = flat_fields(_without_stream(body_of(request)))
        form = ReplyForm.take_from(fields)
        return self.join(request, orders.start(request, Intent.IMAGE, fields, keep_origin_data=form.with_origin_data))


def _without_stream(data: Mapping[str, Any]) -> dict[str, Any]:
    """A client may send the same `stream` with every WorkPlan that it carries out."""
    return {name: value for name, value in unwrapped(data).items() if name != "stream"}
