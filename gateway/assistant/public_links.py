"""Links to saved images, which never expire and need no credential. The signature in the name is what opens one."""

import re
from typing import Any
from uuid import UUID

from django.utils.crypto import constant_time_compare, salted_hmac

from accounts.callers import Caller
from generation.media.formats import EXTENSIONS
from generation.media.links import stored_url_of
from generation.models import Asset

PREFIX = "/static/ai/"
FILE = re.compile(r"([0-9a-f]{32})([0-9a-f]{32})\.[a-z0-9]{1,5}")


def public_path(asset: Asset) -> str:
    return f"{PREFIX}{asset.pk.hex}{_signature(asset.pk.hex)}.{EXTENSIONS[asset.mime_type]}"


def published_asset(file: str) -> Asset | None:
    match = FILE.fullmatch(file)
    if not match or not constant_time_compare(match[2], _signature(match[1])):
        return None
    return Asset.objects.filter(pk=UUID(match[1])).first()


def as_reference(caller: Caller, url: str) -> str:
    """Turn the caller's own public link, relative or not, into its asset, since no vendor may be able to reach it."""
    _, marker, file = url.rpartition(PREFIX)
    asset = published_asset(file) if marker else None
    return stored_url_of(asset.pk) if asset and asset.user_id == caller.user_id else url


def with_own_images(caller: Caller, messages: Any) -> Any:
    """Do the same for the images of a chat, leaving whatever is malformed for the relay to refuse."""
    match messages:
        case list():
            return [with_own_images(caller, item) for item in messages]
        case {"content": list(parts)}:
            return {**messages, "content": with_own_images(caller, parts)}
        case {"image_url": {"url": str(url)} as image}:
            return {**messages, "image_url": {**image, "url": as_reference(caller, url)}}
    return messages


def _signature(asset_hex: str) -> str:
    return salted_hmac("gesso.public", asset_hex, algorithm="sha256").hexdigest()[:32]
