from functools import partial

from django.http import HttpResponse, HttpResponseBase, JsonResponse
from rest_framework.request import Request

from accounts.callers import caller_of
from core.hang_ups import client_has_left
from core.parsers import body_of
from gateway.openai.base import OpenAiView, labelled
from gateway.openai.schemas import chat as described
from generation.idempotency import idempotent
from generation.relay.chat import complete
from generation.relay.checks import wants_stream
from generation.relay.speech import speak
from generation.relay.streaming import stream


class CompletionsView(OpenAiView):
    @described.COMPLETE
    @idempotent(sdk_retries=True)
    def post(self, request: Request) -> HttpResponseBase:
        """Answer a chat, whole or as a stream. Fields that Gesso does not know go to the provider as they are."""
        if wants_stream(body_of(request)):
            answer = stream(
                caller_of(request), body_of(request), client_has_left=partial(client_has_left, request.META)
            )
            return labelled(answer.response(), answer.call_id, answer.warnings)
        completion = complete(caller_of(request), body_of(request))
        return labelled(JsonResponse(completion.body), completion.call_id, completion.warnings)


class SpeechView(OpenAiView):
    @described.SPEAK
    @idempotent(sdk_retries=True)
    def post(self, request: Request) -> HttpResponseBase:
        """Speak a text. It is priced by its characters."""
        speech = speak(caller_of(request), body_of(request))
        response = HttpResponse(speech.audio.data, content_type=speech.audio.mime_type)
        return labelled(response, speech.call_id, speech.warnings)
