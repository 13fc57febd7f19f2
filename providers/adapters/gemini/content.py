"""Images from `generateContent`. Success is an image that is not a draft, never the status or the finish reason."""

import time
from typing import Any
from urllib.parse import quote

from providers.adapters.base import Adapter
from providers.adapters.fields import Field, dig, dig_list, vendor_fields
from providers.adapters.gemini.errors import MODERATION, raise_for_error
from providers.adapters.gemini.media import image_tier, with_tier_and_ratio
from providers.adapters.inputs import take_only
from providers.adapters.values import Finished, GenerationRequest, Output
from providers.failures import Fault, ProviderError

FIELDS = {"size": Field("imageConfig.imageSize", image_tier), "aspectRatio": Field("imageConfig.aspectRatio")}


def submit(adapter: Adapter, request: GenerationRequest) -> Finished:
    """There is no count field, so each image is a call. A failure after the first keeps what has been paid for."""
    take_only(request, "reference_image")
    images = [{"inlineData": {"mimeType": image.mime_type, "data": image.base64}} for image in request.references]
    settings = {"responseModalities": ["TEXT", "IMAGE"]} | vendor_fields(with_tier_and_ratio(request), FIELDS)
    body = {"contents": [{"role": "user", "parts": [{"text": request.prompt}, *images]}], "generationConfig": settings}
    path = f"/models/{quote(request.upstream_model)}:generateContent"

    deadline = time.monotonic() + request.timeout
    first = adapter.call("POST", path, json=body, timeout=request.timeout)
    outputs = _images(first)
    while len(outputs) < int(request.params.get("n", 1)) and (left := deadline - time.monotonic()) > 0:
        try:
            outputs += _images(adapter.call("POST", path, json=body, timeout=left))
        except ProviderError:
            break
    return Finished(outputs, first)


def _images(document: dict[str, Any]) -> list[Output]:
    """At least one image, or the reason why there is none."""
    candidate = dig(raise_for_error(document), "candidates", 0)
    parts = [part for part in dig_list(candidate, "content", "parts") if not dig(part, "thought")]
    encoded = [dig(part, "inlineData", "data") or dig(part, "inline_data", "data") for part in parts]
    if outputs := [Output.from_base64(data) for data in encoded if isinstance(data, str) and data]:
        return outputs

    if reason := dig(document, "promptFeedback", "blockReason"):
        raise ProviderError(Fault.BLOCKED, f"The provider blocked the prompt ({reason}).", code=str(reason))
    reason = str(dig(candidate, "finishReason") or "")
    if MODERATION.search(reason):
        raise ProviderError(Fault.BLOCKED, f"The provider blocked the image ({reason}).", code=reason)
    said = " ".join(str(text) for part in parts if (text := dig(part, "text"))) or dig(candidate, "finishMessage")
    raise ProviderError(Fault.EMPTY, f"The model made no image: {said or reason or 'no reason given'}", code=reason)
