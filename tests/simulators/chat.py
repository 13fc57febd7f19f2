"""OpenAI's chat and speech endpoints, as strict as the vendors that imitate them."""

import io
import json
import re
import select
import threading
import time
import wave

from tests.simulators.base import Dropped, Refusal, Response, Simulator

USAGE = {"prompt_tokens": 9, "completion_tokens": 6, "total_tokens": 15}
DONE = b"data: [DONE]\n\n"
#: In `frames`: stay silent until `released` is set; close the connection.
PAUSE, DROP = object(), object()
ERRORS = {
    "invalid": (400, "invalid_request_error", "invalid_value"),
    "blocked": (400, "invalid_request_error", "content_policy_violation"),
    "bad_key": (401, "invalid_request_error", "invalid_api_key"),
    "no_credit": (429, "insufficient_quota", "insufficient_quota"),
    "rate_limited": (429, "requests", "rate_limit_exceeded"),
    "server_error": (503, "service_unavailable_error", "server_is_overloaded"),
}
SPEECH_FIELDS = {"model", "input", "voice", "response_format", "speed", "instructions", "stream_format"}
SPEECH_TYPES = {"mp3": "audio/mpeg", "opus": "audio/ogg", "aac": "audio/aac", "flac": "audio/flac", "wav": "audio/wav"}


def chunk(delta=None, finish_reason=None, **fields):
    choices = [] if delta is None else [{"index": 0, "delta": delta, "finish_reason": finish_reason}]
    head = {"id": "chatcmpl-1", "object": "chat.completion.chunk", "created": 1797000000, "model": "upstream-chat"}
    return {**head, "choices": choices, **fields}


def frame(document):
    return b"data: " + json.dumps(document, ensure_ascii=False).encode() + b"\n\n"


def error_body(outcome, message="It went wrong."):
    _, kind, code = ERRORS[outcome]
    return {"error": {"message": message, "type": kind, "param": None, "code": code}}


def silence():
    buffer = io.BytesIO()
    with wave.open(buffer, "wb") as file:
        file.setparams((1, 2, 24000, 0, "NONE", ""))
        file.writeframes(bytes(4800))
    return buffer.getvalue()


class ChatSimulator(Simulator):
    adapter = "openai"
    routes = (
        ("POST", r"(?:/compatible-mode)?(?:/api)?/v\d/chat/completions", "chat"),
        ("POST", r"/v1/audio/speech", "speech"),
    )

    def __init__(self, key=None):
        super().__init__(key)
        #: The answer, in the pieces that a stream sends. `answer`, if set, is asked for it with each request's JSON.
        self.pieces = ["Hello", " there", "."]
        self.answer = None
        self.reasoning = None
        #: A function's name and arguments, to answer with a tool call.
        self.tool_call = None
        #: None for a vendor that never counts.
        self.usage = USAGE
        self.knows_developer = False
        #: The exact bytes of the next streams, with PAUSE and DROP among them; or a Response for any request.
        self.frames = None
        self.reply = None
        self.audio = silence()
        #: Set when a caller closes its connection while the simulator is silent.
        self.hung_up = threading.Event()

    def authenticate(self, request):
        if request.headers.get("authorization") != f"Bearer {self.key}":
            raise self.refusal("bad_key", "Incorrect API key provided.")

    def refusal(self, outcome, message):
        headers = {"Retry-After": str(self.retry_after)} if outcome == "rate_limited" else {}
        return Refusal(Response(error_body(outcome, message), ERRORS[outcome][0], headers))

    def require(self, condition, message):
        if not condition:
            raise self.refusal("invalid", message)

    def outcome_of(self, request):
        if self._outcomes and self._outcomes[0] == "hang":
            self._outcomes.popleft()
            self.submits.append(request)
            self.stay_silent()
            return "ok"
        outcome = self.accept(request)
        if outcome in ERRORS:
            # Real vendors quote the key.
            raise self.refusal(outcome, f"The request with key {self.key} failed: {outcome}.")
        return outcome

    def chat(self, request):
        body = request.json
        self.check_chat(body)
        if self.outcome_of(request) == "empty":
            return Response({"id": "chatcmpl-1", "object": "chat.completion", "choices": []})
        if self.reply:
            return self.reply
        pieces = re.findall(r"\S+\s*|\s+", self.answer(body)) if self.answer else self.pieces
        if body.get("stream"):
            frames = self.frames or [*map(frame, self.chunks(body, pieces)), DONE]
            return Response(self.send(frames), headers={"Content-Type": "text/event-stream"})
        message = {"role": "assistant", "content": "".join(pieces)}
        if self.reasoning:
            message["reasoning_content"] = self.reasoning
        if self.tool_call:
            message |= {"content": None, "tool_calls": [self.call_of(self.tool_call[1])]}
        choice = {"index": 0, "message": message, "finish_reason": "tool_calls" if self.tool_call else "stop"}
        usage = {"usage": self.usage} if self.usage else {}
        return Response(chunk(object="chat.completion", choices=[choice], **usage))

    def check_chat(self, body):
        self.require(isinstance(body.get("model"), str), "You must provide a model.")
        self.require(isinstance(body.get("messages"), list) and body["messages"], "messages must not be empty.")
        self.require("provider" not in body, "Unrecognized request argument: provider.")
        self.require(body.get("stream") or "stream_options" not in body, "stream_options needs stream.")
        roles = ["system", "user", "assistant", "tool", *["developer"] * self.knows_developer]
        for message in body["messages"]:
            self.require(message.get("role") in roles, f"Unknown role {message.get('role')}.")
            self.require(message["role"] != "tool" or message.get("tool_call_id"), "tool_call_id is required.")

    def call_of(self, arguments):
        return {"id": "call_1", "type": "function", "function": {"name": self.tool_call[0], "arguments": arguments}}

    def chunks(self, body, pieces):
        yield chunk({"role": "assistant", "content": ""})
        if self.reasoning:
            yield chunk({"reasoning_content": self.reasoning})
        if self.tool_call:
            yield chunk({"tool_calls": [{"index": 0, **self.call_of("")}]})
            for character in self.tool_call[1]:
                yield chunk({"tool_calls": [{"index": 0, "function": {"arguments": character}}]})
        else:
            yield from (chunk({"content": piece}) for piece in pieces)
        yield chunk({}, "tool_calls" if self.tool_call else "stop")
        if self.usage and body.get("stream_options", {}).get("include_usage"):
            yield chunk(usage=self.usage)

    def send(self, frames):
        for item in frames:
            if item is DROP:
                raise Dropped
            if item is PAUSE:
                self.stay_silent()
            else:
                yield item

    def stay_silent(self):
        """Wait for `released`, watching the caller's connection: nothing but its end can arrive on it now."""
        give_up_at = time.monotonic() + 120
        while not self.released.is_set() and time.monotonic() < give_up_at:
            if select.select([threading.current_thread().connection], [], [], 0.01)[0]:
                self.hung_up.set()
                raise Dropped

    def __enter__(self):
        super().__enter__()
        serve = self._server.finish_request

        def serve_watchably(connection, address):
            threading.current_thread().connection = connection
            serve(connection, address)

        self._server.finish_request = serve_watchably
        return self

    def speech(self, request):
        body = request.json
        self.require(set(body) <= SPEECH_FIELDS, f"Unknown parameters: {set(body) - SPEECH_FIELDS}.")
        self.require(body.get("model") and body.get("voice"), "model and voice are required.")
        self.require(0 < len(body.get("input", "")) <= 4096, "input must have 1 to 4096 characters.")
        speed = body.get("speed", 1)
        self.require(isinstance(speed, int | float) and 0.25 <= speed <= 4, "speed must be from 0.25 to 4.")
        name = body.get("response_format", "mp3")
        self.require(name in (*SPEECH_TYPES, "pcm"), "Unknown response_format.")
        audio = b"" if self.outcome_of(request) == "empty" else self.audio
        return self.reply or Response(audio, headers={"Content-Type": SPEECH_TYPES.get(name, "audio/pcm")})
