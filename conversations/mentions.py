"""Reads `@[name](resource id)` in a message or a prompt."""

import re
from dataclasses import dataclass
from typing import Any

from django.conf import settings

from accounts.callers import Caller
from conversations.models import Resource
from conversations.resources import image_of, owned_resources
from core.errors import ApiError

LONGEST_ID = 64
#: A name may hold brackets, one pair deep: `@[Mei [winter]](...)`.
MENTION = re.compile(rf"@\[(?P<name>(?:[^\[\]]++|\[[^\[\]]*+\])*+)\]\( ?(?P<id>[\w-]{{1,{LONGEST_ID}}}) ?\)")
LONGEST_MARKUP = len("@[](  )") + LONGEST_ID


@dataclass(frozen=True)
class Mentions:
    #: The text with names in place of the markup.
    plain_text: str
    #: Each once, in the order of first mention.
    resources: tuple[Resource, ...]

    @property
    def images(self) -> list[str]:
        return [image for resource in self.resources if (image := image_of(resource))]

    def archive(self) -> dict[str, Any]:
        """What is kept of them, which outlives the resources. Empty if there are none."""
        entries = [
            {"resourceId": str(resource.pk), "resourceType": resource.resource_type, "title": resource.title}
            for resource in self.resources
        ]
        return {"mentions": entries} if entries else {}


def read_mentions(caller: Caller, text: str, *, param: str) -> Mentions:
    most, longest = settings.GESSO_MAX_MENTIONS, settings.GESSO_MAX_PROMPT_CHARS
    too_long = ApiError("too_large", f"{param} may have at most {longest:,} characters.", param=param)
    if len(text) > longest + most * LONGEST_MARKUP:
        raise too_long
    if not text.strip():
        raise ApiError("invalid_request", f"{param} may not be blank.", param=param)
    ids = [mention["id"] for mention in MENTION.finditer(text)]
    if len(ids) > most:
        raise ApiError("too_large", f"{param} may hold at most {most} mentions, and holds {len(ids)}.", param=param)
    resources = owned_resources(caller, ids, param=param)
    plain_text = MENTION.sub(lambda mention: mention["name"] or resources[mention["id"]].title, text)
    if len(plain_text) > longest:
        raise too_long
    return Mentions(plain_text, tuple(dict.fromkeys(resources.values())))
