"""Signed links. Stored JSON says `asset:<uuid>`; a link is made from it on every read."""

import math
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlsplit
from uuid import UUID

from django.conf import settings
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare, salted_hmac

from catalog.notation import ValueType, fold
from catalog.parameters import known_as
from generation.media.formats import EXTENSIONS

UUID_PATTERN = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
STORED_URL = re.compile(rf"asset:({UUID_PATTERN})")
ASSET_FILE = re.compile(rf"({UUID_PATTERN})(-cover)?(?:\.\w+)?")


@dataclass(frozen=True)
class Link:
    """`/media/<file>?expires=...&signature=...`, taken apart."""

    file: str
    expires: str
    signature: str

    @classmethod
    def parse(cls, url: str) -> "Link | None":
        """Read a URL that has the shape of a link, whatever its host: one server can have many names."""
        parts = urlsplit(url)
        _, marker, file = parts.path.rpartition("/media/")
        query = dict(parse_qsl(parts.query))
        return cls(file, query.get("expires", ""), query.get("signature", "")) if marker else None

    @property
    def is_genuine(self) -> bool:
        return constant_time_compare(self.signature, _signature(self.file, self.expires))

    @property
    def seconds_left(self) -> float:
        return int(self.expires) - time.time()

    @property
    def asset_id(self) -> UUID | None:
        match = ASSET_FILE.fullmatch(self.file)
        return UUID(match[1]) if match else None

    @property
    def is_cover(self) -> bool:
        return "-cover" in self.file


def base_url_of(request: HttpRequest) -> str:
    return settings.GESSO_PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")


def link_to(asset_id: UUID | str, base_url: str, mime_type: str = "", *, cover: bool = False) -> str:
    """A fresh link. Given the type, it ends in the extension that some vendors and download tools go by."""
    extension = f".{EXTENSIONS[mime_type]}" if mime_type in EXTENSIONS else ""
    return signed_link(f"{asset_id}{'-cover' if cover else ''}{extension}", base_url)


def signed_link(file: str, base_url: str) -> str:
    expires = str(math.ceil(time.time() + settings.GESSO_LINK_LIFETIME))
    return f"{base_url}/media/{file}?expires={expires}&signature={_signature(file, expires)}"


def stored_url_of(asset_id: UUID) -> str:
    return f"asset:{asset_id}"


def asset_id_of(stored_url: str) -> UUID | None:
    match = STORED_URL.fullmatch(stored_url)
    return UUID(match[1]) if match else None


def with_links(ai_params: Mapping[str, Any], base_url: str) -> dict[str, Any]:
    """Copy an aiParams object, with links in place of its `asset:<uuid>` files.

    This signs whatever id it finds in a file's place, so each of those must have been through `intern`. Any other
    parameter stays as it is: its text is the caller's, and could name somebody else's asset.
    """
    linked = dict(ai_params)
    for name, value in ai_params.items():
        if holds_files(name):
            linked[name] = _linked(value, base_url)
        elif fold(name) == "extraparams" and isinstance(value, Mapping):
            linked[name] = with_links(value, base_url)
    return linked


def holds_files(name: str) -> bool:
    parameter = known_as(name)
    return parameter.value_type is ValueType.FILES if parameter else fold(name) == "mask"


def _linked(value: Any, base_url: str) -> Any:
    if isinstance(value, dict):
        return {key: _linked(item, base_url) for key, item in value.items()}
    if isinstance(value, list):
        return [_linked(item, base_url) for item in value]
    asset_id = asset_id_of(value) if isinstance(value, str) else None
    return link_to(asset_id, base_url) if asset_id else value


def _signature(file: str, expires: str) -> str:
    return salted_hmac("gesso.media", f"{file}\n{expires}", algorithm="sha256").hexdigest()[:32]
