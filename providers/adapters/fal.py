"""fal's queue. The route's upstream model is the endpoint id, and the body is that endpoint's own input."""

import re
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from providers import http
from providers.adapters.base import Adapter
from providers.adapters.fields import Field, dig, vendor_fields
from providers.adapters.model_inputs import file_inputs
from providers.adapters.shapes import chosen_ratio, pixels_in, video_tier, with_video_ratio
from providers.adapters.values import Failed, Finished, GenerationRequest, Output, Running, Task
from providers.failures import Fault, ProviderError
from providers.http import Reply

COMMON_FIELDS = {"seed": Field("seed"), "negativePrompt": Field("negative_prompt")}
RATIO = Field("aspect_ratio", lambda ratio: None if ratio == "adaptive" else ratio)
IMAGE_FIELDS = COMMON_FIELDS | {
    "n": Field("num_images"),
    "quality": Field("quality"),
    "outputFormat": Field("output_format"),
    "inputFidelity": Field("input_fidelity"),
    "safetyTolerance": Field("safety_tolerance", str),
    "raw": Field("raw"),
}
VIDEO_FIELDS = COMMON_FIELDS | {
    "size": Field("resolution", lambda size: video_tier(size).lower()),
    "aspectRatio": RATIO,
    "duration": Field("duration", str),
    "generateAudio": Field("generate_audio"),
}
TIER_FIELDS = {"size": Field("resolution"), "aspectRatio": RATIO}
PIXEL_FIELDS = {"width": Field("image_size.width"), "height": Field("image_size.height")}
FILE_FIELDS = {
    "reference_image": "image_urls[]",
    "first_frame": "image_url",
    "last_frame": "end_image_url",
    "mask": "mask_url",
    "audio": "audio_url",
}
# The longer side of fal's own size presets.
PRESET_SIDE = 1024

FAULTS = {
    "content_policy_violation": Fault.BLOCKED,
    **dict.fromkeys(
        ("image_too_small", "image_too_large", "image_load_error", "file_download_error", "file_too_large"),
        Fault.REFERENCE,
    ),
    **dict.fromkeys(
        ("downstream_service_error", "downstream_service_unavailable", "internal_server_error", "generation_timeout"),
        Fault.PROVIDER,
    ),
}
URL_ENDINGS = {"status_url": "/status", "response_url": "", "cancel_url": "/cancel"}


class FalAdapter(Adapter):
    name = "fal"
    config_choices = {"size_style": ("pixels", "tier")}
    takes_masks = True

    def auth_headers(self) -> dict[str, str]:
        return {"Authorization": f"Key {self.account.api_key}"}

    def classify(self, reply: Reply) -> ProviderError | None:
        detail = reply.json().get("detail")
        usual = {422: Fault.CALLER, 429: Fault.RATE_LIMITED}.get(reply.status, Fault.PROVIDER)
        if detail and isinstance(detail, list):
            codes = [str(dig(entry, "type")) for entry in detail]
            code = next((code for code in FAULTS if code in codes), codes[0])
            usual = Fault.CALLER if reply.status <= 400 else usual
            return ProviderError(FAULTS.get(code, usual), "; ".join(map(_describe, detail)), code=code)
        code = _error_type(reply)
        from_the_proxy = reply.status > 500 and not code and "x-fal-request-id" not in reply.headers
        if not isinstance(detail, str) or from_the_proxy:
            return None
        return ProviderError(FAULTS.get(code, usual), detail, code=code)

    def submit_image(self, request: GenerationRequest) -> Running:
        request = replace(request, pixels=request.pixels or _preset_pixels(request))
        return self._submit(request, IMAGE_FIELDS | _size_fields(request))

    def submit_video(self, request: GenerationRequest) -> Running:
        return self._submit(with_video_ratio(request), VIDEO_FIELDS)

    def poll(self, task: Task) -> Running | Finished | Failed:
        status = self.call("GET", task.data["status_url"])
        if status.get("status") != "COMPLETED":
            return Running(task)
        # A failed request is COMPLETED too; only its result tells.
        result = self.send("GET", task.data["response_url"])
        if not result.ok or dig(result.json(), "detail", 0, "type"):
            return self._refused_result(task, status, result)
        if not result.json() and result.content.strip() != b"{}":
            raise ProviderError(Fault.UNKNOWN, "fal's result is not a JSON object.")
        return _finished(result.json())

    def cancel(self, task: Task) -> bool:
        # A running request only gets a signal, and may finish and be billed. One may also start while we ask.
        if self._status_word("GET", task.data["status_url"]) != "IN_QUEUE":
            return False
        if self._status_word("PUT", task.data["cancel_url"]) not in ("CANCELLATION_REQUESTED", "OK"):
            return False
        return self._status_word("GET", task.data["status_url"]) != "IN_PROGRESS"

    def _refused_result(self, task: Task, status: dict[str, Any], result: Reply) -> Running | Failed:
        error = self.classify(result)
        if error and "still in progress" in error.message:
            return Running(task)
        if error and _is_stored_failure(result):
            return Failed(error)
        if status.get("error"):
            code = str(status.get("error_type") or "")
            return Failed(ProviderError(FAULTS.get(code, Fault.PROVIDER), str(status["error"]), code=code))
        if error and result.status == 404:
            return Failed(ProviderError(Fault.EMPTY, "fal no longer holds the result."))
        raise self.failure(result)

    def _status_word(self, method: str, url: str) -> object:
        return self.send(method, url).json().get("status")

    def _submit(self, request: GenerationRequest, fields: dict[str, Field]) -> Running:
        body = vendor_fields(request, fields) | file_inputs(request, FILE_FIELDS, lambda file: file.url_or_data_url)
        if request.prompt:
            body["prompt"] = request.prompt
        endpoint = request.upstream_model.strip("/")
        reply = self.send("POST", f"/{quote(endpoint)}", json=body, timeout=request.timeout)
        if not reply.ok:
            raise self.failure(reply)
        if not (answer := reply.json()).get("request_id"):
            raise self.classify(reply) or ProviderError(Fault.UNKNOWN, "fal's answer names no request.")

        request_id = str(answer["request_id"])
        app = "/".join(endpoint.split("/")[: 3 if endpoint.startswith(("workflows/", "comfy/")) else 2])
        urls = {}
        for name, ending in URL_ENDINGS.items():
            # Behind a relay fal still names its own host, where this provider's key must not go.
            usable = http.same_origin(str(answer.get(name)), self.account.base_url)
            urls[name] = answer[name] if usable else f"/{quote(app)}/requests/{quote(request_id, safe='')}{ending}"
        return Running(Task(request_id, urls))


def _size_fields(request: GenerationRequest) -> dict[str, Field]:
    """An image endpoint takes either `image_size` or `resolution` with `aspect_ratio`."""
    size = str(request.params.get("size", ""))
    if re.fullmatch(r"(square|portrait|landscape)\w*", size):
        return {"size": Field("image_size")}
    style = request.config.get("size_style") or ("pixels" if pixels_in(size) else None)
    # When the route does not say which, both go: an endpoint ignores the fields that it lacks.
    return {"pixels": PIXEL_FIELDS, "tier": TIER_FIELDS}.get(str(style), PIXEL_FIELDS | TIER_FIELDS)


def _preset_pixels(request: GenerationRequest) -> tuple[int, int] | None:
    if not (ratio := chosen_ratio(request)):
        return None
    width, height = map(int, ratio.split(":"))
    scale = PRESET_SIDE / max(width, height)
    return round(width * scale / 16) * 16, round(height * scale / 16) * 16


def _finished(result: dict[str, Any]) -> Finished | Failed:
    found: object = next(filter(None, map(result.get, ("video", "videos", "images", "image"))), [])
    files = found if isinstance(found, list) else [found]
    # A flagged image is delivered all the same, blacked out.
    clean = [file for index, file in enumerate(files) if dig(result, "has_nsfw_concepts", index) is not True]
    if not clean and dig(result, "has_nsfw_concepts", 0) is True:
        return Failed(ProviderError(Fault.BLOCKED, "fal's safety checker flagged the result.", code="nsfw"))
    urls = [dig(file, "url") or file for file in clean]
    return Finished([Output.from_url(url) for url in urls if url and isinstance(url, str)], result)


def _is_stored_failure(result: Reply) -> bool:
    """Tell the request's own failure, which no polling will change, from a failure to fetch a paid result."""
    if isinstance(result.json()["detail"], list) or result.status in (400, 422, 500):
        return True
    return result.status > 500 and bool(_error_type(result))


def _error_type(reply: Reply) -> str:
    return str(reply.json().get("error_type") or reply.headers.get("X-Fal-Error-Type", ""))


def _describe(entry: object) -> str:
    """An error entry without its `input`, which may echo a whole image."""
    location = dig(entry, "loc")
    field = ".".join(str(step) for step in location if step != "body") if isinstance(location, list) else ""
    return ": ".join(filter(None, (field, str(dig(entry, "msg") or dig(entry, "type") or "fal refused the request"))))
