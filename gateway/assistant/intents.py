"""The six things that a message can ask for, and the model that serves each."""

import re
from enum import StrEnum

from django.conf import settings

HEADER = "X-Gesso-Intent"


class Intent(StrEnum):
    STEM = "stem_qa"
    HUMANITIES = "humanities_qa"
    VISION = "vision_qa"
    IMAGE = "t2i"
    VIDEO = "t2v"
    CODE = "codegen"

    @property
    def model(self) -> str:
        return getattr(settings, MODEL_SETTINGS[self])


MODEL_SETTINGS = {
    Intent.STEM: "AI_STEM_MODEL",
    Intent.HUMANITIES: "AI_DEFAULT_HUMANITIES_MODEL",
    Intent.VISION: "AI_VISION_MODEL",
    Intent.IMAGE: "AI_T2I_MODEL",
    Intent.VIDEO: "AI_T2V_MODEL",
    Intent.CODE: "AI_CODE_MODEL",
}

_NAME = rf"(?<![a-z0-9])({'|'.join(intent.replace('_', '[-_ ]') for intent in Intent)})(?![a-z0-9])"
#: Surest first: the value of an `intent` field, a line that holds nothing else, a mention anywhere.
SPELLINGS = (
    re.compile(rf"intent\W{{1,8}}{_NAME}"),
    re.compile(rf"^[^\w\n]{{0,8}}{_NAME}[^\w\n]{{0,8}}$", re.MULTILINE),
    re.compile(_NAME),
)


def intent_in(answer: str) -> Intent | None:
    """Read a model's answer: a bare name, JSON or a sentence. None unless it settles on exactly one intent."""
    conclusion = answer.lower().rpartition("</think>")[2].replace("\\_", "_")
    for spelling in SPELLINGS:
        if len(names := {re.sub("[- ]", "_", name) for name in spelling.findall(conclusion)}) == 1:
            return Intent(names.pop())
    return None
