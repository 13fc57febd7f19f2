"""Asks the intent model what a message wants."""

import json
import logging
import re
from collections.abc import Sequence

from django.conf import settings

from accounts.callers import Caller
from core.errors import ApiError
from gateway.assistant import prompts, sandbox
from gateway.assistant.intents import Intent, intent_in
from gateway.assistant.questions import Question
from generation.relay.attempts import Options
from generation.relay.chat import complete
from providers.chat.shapes import Document, text_of

logger = logging.getLogger(__name__)

FALLBACK = Intent.HUMANITIES
#: The call is billed, so it gets only as much of the chat as it needs.
QUESTION_CHARS, EARLIER_TURNS, EARLIER_CHARS, ANSWER_TOKENS = 2000, 4, 300, 200
SANDBOX_TAG = re.compile(r"\[sandbox:\w+\]")


def classify(caller: Caller, question: Question, *, ignore: Sequence[str]) -> Intent:
    """The call is billed like any other. Whatever goes wrong with it, the message is still answered."""
    if not settings.AI_INTENT_MODEL or not (question.text.strip() or question.image_urls):
        return FALLBACK
    request = {
        "model": settings.AI_INTENT_MODEL,
        "messages": _messages(question),
        "max_tokens": ANSWER_TOKENS,
        # A provider that the caller ruled out must not read the message. The other options are for the answer's model.
        "provider": {"ignore": list(ignore)},
    }
    options = Options(
        timeout=min(settings.GESSO_INTENT_TIMEOUT, settings.AI_REQUEST_TIMEOUT),
        sandbox_answer=sandbox.guess_intent(question) if caller.test else None,
    )
    try:
        intent = intent_in(complete(caller, request, options).text)
    except ApiError as error:
        logger.warning("The intent call failed, so %s answers: %s", FALLBACK, error.message)
        return FALLBACK
    if intent is None:
        logger.warning("The intent model named no single intent, so %s answers.", FALLBACK)
    return intent or FALLBACK


def _messages(question: Question) -> list[Document]:
    instructions = prompts.read("intent")
    # As messages of their own, the earlier turns would tempt the model to carry the chat on.
    if earlier := question.earlier[-EARLIER_TURNS:]:
        turns = [{turn["role"]: _shortened(text_of(turn.get("content")), EARLIER_CHARS)} for turn in earlier]
        instructions += f"\n\nThe chat so far, for context only: {json.dumps(turns, ensure_ascii=False)}"
    # A sandbox tag is meant for the model that answers.
    text = SANDBOX_TAG.sub("", _shortened(question.text, QUESTION_CHARS))
    if question.image_urls:
        text += "\n[An image is attached.]"
    return [{"role": "system", "content": instructions}, {"role": "user", "content": text}]


def _shortened(text: str, length: int) -> str:
    """Keep both ends, since the request may come before or after a long quotation."""
    return text if len(text) <= length else f"{text[: length // 2]} … {text[-length // 2 :]}"
