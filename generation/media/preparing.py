"""References just before the paid call: fetched or read, checked, and converted if need be. No database."""

import io
from dataclasses import replace

from django.conf import settings

from generation.media import storage
from generation.media.converting import convert_image, convert_sound
from generation.media.copies import link_to_copy
from generation.media.formats import MediaError
from generation.media.images import DECODING
from generation.media.limits import Limits, check_measures, check_size, kind_for
from generation.media.links import link_to
from generation.models import Asset
from providers import guard
from providers.adapters.values import Reference
from providers.failures import Fault, ProviderError

FRAME_ROLES = ("first_frame", "last_frame")


def prepare(
    source: str | Asset, *, role: str, limits: Limits, pixels: tuple[int, int] | None, needs_url: bool, base_url: str
) -> Reference:
    """Make a reference ready for one route. A failure of Gesso's own storage is raised as it comes."""
    try:
        original = _read(source)
        data, mime_type = _fit(original, role, limits, pixels)
        url = None
        if data is not original:
            url = _link_to_converted(data, mime_type) if needs_url else None
        elif isinstance(source, str):
            url = source
        elif needs_url:
            url = link_to(source.pk, settings.GESSO_PUBLIC_URL or base_url, mime_type)
    except (MediaError, guard.GuardError) as error:
        raise ProviderError(Fault.REFERENCE, f"The reference ({role}) cannot be used. {error}") from error
    return Reference(role, mime_type, data, url)


def _read(source: str | Asset) -> bytes:
    limit = settings.GESSO_MAX_REFERENCE_BYTES
    if isinstance(source, str):
        return b"".join(guard.fetch(source, limit=limit, timeout=settings.GESSO_REFERENCE_TIMEOUT))
    if source.size > limit:
        raise MediaError(f"The file is larger than {limit:,} bytes (GESSO_MAX_REFERENCE_BYTES).")
    try:
        return storage.read(source.name)
    except FileNotFoundError:
        raise MediaError("Its file is no longer in storage.") from None


def _fit(data: bytes, role: str, limits: Limits, pixels: tuple[int, int] | None) -> tuple[bytes, str]:
    facts, _ = storage.probe(io.BytesIO(data), expect=kind_for(role), untrusted=True)
    fit_to = (pixels[0], pixels[1]) if pixels and limits.get("fitToSize") and role in FRAME_ROLES else None
    check_size(len(data), limits)
    check_measures(replace(facts, width=fit_to[0], height=fit_to[1]) if fit_to else facts, limits)
    if role == "audio":
        converted = convert_sound(data, facts.mime_type, limits)
    else:
        # A mask's meaning is in its transparency.
        wanted = {**limits, "formats": ["png"], "alpha": True} if role == "mask" else limits
        with DECODING:
            converted = convert_image(data, wanted, fit_to=fit_to)
    return converted or (data, facts.mime_type)


def _link_to_converted(data: bytes, mime_type: str) -> str:
    if not settings.GESSO_PUBLIC_URL:
        raise MediaError("It needs converting, this provider takes only URLs, and GESSO_PUBLIC_URL is not set.")
    return link_to_copy(data, mime_type, settings.GESSO_PUBLIC_URL)
