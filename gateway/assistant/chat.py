"""`/ai/chat`, and the direct routes to its text models."""

from collections.abc import Callable
from functools import partial

from django.conf import settings
from django.http import HttpResponseBase, JsonResponse
from drf_spectacular.utils import extend_schema_view
from rest_framework.request import Request

from accounts.callers import caller_of
from catalog.routing_options import RoutingOptions
from catalog.specs import ModelType
from core.errors import ApiError
from core.hang_ups import client_has_left
from core.parsers import body_of
from gateway.assistant import orders, prompts, sandbox, schemas
from gateway.assistant.access import AssistantView
from gateway.assistant.classifying import FALLBACK, classify
from gateway.assistant.intents import HEADER, Intent
from gateway.assistant.job_answers import answer_for
from gateway.assistant.public_links import as_reference, with_own_images
from gateway.assistant.questions import Question
from gateway.assistant.workplans import chat_request
from gateway.openai.base import labelled
from generation.idempotency import idempotent
from generation.models import Job
from generation.relay.attempts import Options, model_named
from generation.relay.chat import complete
from generation.relay.checks import chat_fields, wants_stream
from generation.relay.streaming import stream
from providers.chat.shapes import Document


class ChatView(AssistantView):
    def join(self, request: Request, job: Job) -> HttpResponseBase:
        intent = Intent.IMAGE if job.kind == "image" else Intent.VIDEO
        return _naming(intent, partial(answer_for, request, job, streamed=wants_stream(body_of(request), default=True)))

    @schemas.CHAT
    @idempotent(rebuild=join)
    def post(self, request: Request) -> HttpResponseBase:
        """Answer with the model that fits the last message, or make the image or video that it asks for.

        With AI_LEFT_CHAT_BY_CLAUDE the intent model answers everything, and the client carries out its WorkPlan.
        """
        if settings.AI_LEFT_CHAT_BY_CLAUDE and not settings.AI_INTENT_MODEL:
            raise ApiError("no_provider", "AI_LEFT_CHAT_BY_CLAUDE needs an intent model: set AI_INTENT_MODEL.")
        model = settings.AI_INTENT_MODEL if settings.AI_LEFT_CHAT_BY_CLAUDE else FALLBACK.model
        # Checked now, so that a malformed request does not pay for an intent call.
        wants_stream(body_of(request))
        routing = RoutingOptions.parse(body_of(request).get("provider"))
        question = Question.last_in(chat_fields(model_named(model, ModelType.TEXT), body_of(request))["messages"])
        if settings.AI_LEFT_CHAT_BY_CLAUDE:
            return _converse(request, model, question)
        intent = classify(caller_of(request), question, ignore=routing.ignore)
        if intent in orders.KINDS:
            return _naming(intent, lambda: self.join(request, _start_job(request, intent, question)))
        return _naming(intent, partial(_converse, request, intent.model, question))


class DirectView(AssistantView):
    intent: Intent

    @idempotent()
    def post(self, request: Request) -> HttpResponseBase:
        """Ask this route's model, with `messages` or with a WorkPlan's `inputs`. No prompt is added to `messages`."""
        chat = chat_request(caller_of(request), self.intent, body_of(request))
        return _naming(self.intent, partial(_relay, request, {**chat, "model": self.intent.model}, Options()))


@extend_schema_view(post=schemas.HUMANITIES)
class HumanitiesView(DirectView):
    intent = Intent.HUMANITIES


@extend_schema_view(post=schemas.STEM)
class StemView(DirectView):
    intent = Intent.STEM


@extend_schema_view(post=schemas.CODE)
class CodeView(DirectView):
    intent = Intent.CODE


@extend_schema_view(post=schemas.VISION)
class VisionView(DirectView):
    intent = Intent.VISION


def _converse(request: Request, model: str, question: Question) -> HttpResponseBase:
    body = body_of(request)
    defaults = prompts.defaults_for(body["messages"])
    plans = settings.AI_LEFT_CHAT_BY_CLAUDE or any(message["role"] == "developer" for message in defaults)
    options = Options(sandbox_answer=sandbox.answer_with_plan(question) if plans and caller_of(request).test else None)
    return _relay(request, {**body, "model": model, "messages": defaults + body["messages"]}, options)


def _start_job(request: Request, intent: Intent, question: Question) -> Job:
    images = [as_reference(caller_of(request), url) for url in question.image_urls]
    fields = {"prompt": question.text, "referenceImages": images, "provider": body_of(request).get("provider")}
    return orders.start(request, intent, fields)


def _relay(request: Request, chat: Document, options: Options) -> HttpResponseBase:
    caller = caller_of(request)
    chat = {**chat, "messages": with_own_images(caller, chat["messages"])}
    if wants_stream(chat, default=True):
        answer = stream(caller, chat, options, client_has_left=partial(client_has_left, request.META))
        return labelled(answer.response(), answer.call_id, answer.warnings)
    completion = complete(caller, chat, options)
    return labelled(JsonResponse(completion.body), completion.call_id, completion.warnings)


def _naming(intent: Intent, answer: Callable[[], HttpResponseBase]) -> HttpResponseBase:
    """Name the intent in the answer's headers, or in those of its refusal."""
    try:
        response = answer()
    except ApiError as error:
        error.headers[HEADER] = intent.value
        raise
    response[HEADER] = intent.value
    return response
