"""References when a request arrives: whose they are, and whether the model could take them."""

import base64
import re
from urllib.parse import unquote_to_bytes
from uuid import UUID

from django.conf import settings
from django.db import IntegrityError
from django.utils import timezone
from django.utils.crypto import salted_hmac

from accounts.callers import Caller
from core.errors import ApiError
from generation.media import storage
from generation.media.assets import owned_asset, upload
from generation.media.formats import Facts, MediaError, check_kind
from generation.media.limits import LimitError, Limits, check_measures, check_size, kind_for
from generation.media.links import Link, asset_id_of, stored_url_of
from generation.models import Asset
from providers.addresses import GuardError, parse_target

__all__ = ["asset_id_of", "check_asset", "decode_data_url", "intern"]

DATA_URL = re.compile(r"data:([^,]{0,200}),", re.IGNORECASE)
URL_SAFE_ALPHABET = bytes.maketrans(b"-_", b"+/")


def intern(caller: Caller, url: str, *, param: str) -> str:
    """Return the form in which a reference is stored: `asset:<uuid>` for a file that Gesso holds, else its URL."""
    url = url.strip()
    if url[:5].lower() == "data:":
        return stored_url_of(_asset_with(caller, decode_data_url(url, param), param).pk)
    if url.startswith("asset:"):
        return stored_url_of(owned_asset(caller, url.removeprefix("asset:"), param=param).pk)
    try:
        parse_target(url)
        link = Link.parse(url)
    except (GuardError, ValueError) as error:
        message = f"{param}: A reference is an http(s) URL, a data: URL or an asset's link. {error}"
        raise ApiError("invalid_parameter", message, param=param) from None
    if not link or not link.asset_id:
        return url
    # Without Gesso's signature it is another server's link, or an own one from before the secret key changed.
    if not link.is_genuine and not Asset.objects.filter(pk=link.asset_id, user_id=caller.user_id).exists():
        return url
    asset = owned_asset(caller, link.asset_id, param=param)
    if link.is_cover and asset.cover_name:
        asset = _asset_with(caller, storage.read(asset.cover_name), param)
    return stored_url_of(asset.pk)


def check_asset(asset: Asset, *, role: str, limits: Limits, param: str) -> None:
    """Refuse an own file that the model could not take. Its format is no reason: that is converted."""
    try:
        check_kind(asset.mime_type, kind_for(role))
        check_size(asset.size, limits)
        check_measures(Facts(asset.mime_type, asset.width, asset.height, asset.duration), limits)
    except MediaError as error:
        allowed = error.allowed if isinstance(error, LimitError) else None
        raise ApiError("invalid_parameter", f"{param}: {error}", param=param, allowed=allowed) from None
    if asset.size > (most := settings.GESSO_MAX_REFERENCE_BYTES):
        message = f"{param}: The file is larger than {most:,} bytes (GESSO_MAX_REFERENCE_BYTES)."
        raise ApiError("invalid_parameter", message, param=param)


def _asset_with(caller: Caller, content: bytes, param: str) -> Asset:
    """The caller's asset for these bytes. Its id derives from them, so a file sent twice is kept once."""
    digest = salted_hmac(f"gesso.inline:{caller.user_id}:{caller.test}", content, algorithm="sha256").digest()
    asset_id = UUID(bytes=digest[:16], version=4)
    # Sending it again starts its retention period again.
    if Asset.objects.filter(pk=asset_id).update(created_at=timezone.now()):
        return owned_asset(caller, asset_id, param=param)
    try:
        return upload(caller, [content], param=param, asset_id=asset_id)
    except IntegrityError:
        # Another request has just stored the same bytes.
        return owned_asset(caller, asset_id, param=param)


def decode_data_url(url: str, param: str) -> bytes:
    header = DATA_URL.match(url)
    if header and header[1].lower().endswith(";base64"):
        payload = url[header.end() :]
        # Only a mangled URL has escapes, and undoing millions of them would take a great deal of memory.
        text = unquote_to_bytes(payload) if 0 < payload.count("%") < 1_000_000 else payload.encode()
        text = text.translate(URL_SAFE_ALPHABET, b" \t\r\n").rstrip(b"=")
        try:
            return base64.b64decode(text + b"=" * (-len(text) % 4), validate=True)
        except ValueError:
            pass
    raise ApiError("invalid_parameter", f"{param}: The file's data is not valid base64.", param=param)
