"""Replicate's predictions. They are always polled: a held call that times out would lose the id of a paid run."""

import re
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from providers.adapters.base import Adapter
from providers.adapters.fields import Field, dig, vendor_fields
from providers.adapters.model_inputs import file_inputs
from providers.adapters.shapes import pixels_in, video_tier, with_video_ratio
from providers.adapters.values import Failed, Finished, GenerationRequest, Output, Reference, Running, Task
from providers.failures import Fault, ProviderError
from providers.http import Reply

COMMON_FIELDS = {
    "aspectRatio": Field("aspect_ratio", lambda ratio: None if ratio == "adaptive" else ratio),
    "seed": Field("seed"),
    "negativePrompt": Field("negative_prompt"),
}
IMAGE_FIELDS = COMMON_FIELDS | {
    "n": Field("num_outputs"),
    "quality": Field("quality"),
    "outputFormat": Field("output_format", lambda name: "jpg" if name == "jpeg" else name),
    "inputFidelity": Field("input_fidelity"),
    "safetyTolerance": Field("safety_tolerance", int),
    "raw": Field("raw"),
}
VIDEO_FIELDS = COMMON_FIELDS | {
    "size": Field("resolution", lambda size: video_tier(size).lower()),
    "duration": Field("duration", int),
    "generateAudio": Field("generate_audio"),
}
TIER_FIELDS = {"size": Field("resolution")}
PIXEL_FIELDS = {"width": Field("width"), "height": Field("height")}
IMAGE_FILES = {"reference_image": "image_input[]", "mask": "mask"}
VIDEO_FILES = {
    "reference_image": "reference_images[]",
    "first_frame": "image",
    "last_frame": "last_frame_image",
    "audio": "audio",
}
LARGEST_INLINE_FILE = 256 * 1024

PINNED_VERSION = re.compile(r"(.+:)?[0-9a-f]{64}")
# Moderation has no field of its own.
MODERATION = re.compile(r"\bE005\b|flagged as sensitive|\bNSFW\b", re.IGNORECASE)
ERROR_CODE = re.compile(r"\bE\d{3,4}\b")


class ReplicateAdapter(Adapter):
    name = "replicate"
    takes_masks = True
    version_path = "/v1"
    check_path = "/account"

    def classify(self, reply: Reply) -> ProviderError | None:
        problem = reply.json()
        title, detail = (str(problem.get(name) or "").strip() for name in ("title", "detail"))
        # Proxies write problem details too, and their gateway errors say nothing of the run behind them.
        if not (title or detail or problem.get("invalid_fields")) or reply.status == 502 or reply.status > 503:
            return None
        message = ": ".join(filter(None, (title, detail))) or str(dig(problem, "invalid_fields", 0, "description"))
        if reply.status == 429:
            wait = problem.get("retry_after")
            return ProviderError(Fault.RATE_LIMITED, message, retry_after=wait if type(wait) in (int, float) else None)
        refused_input = problem.get("invalid_fields") or title == "Input validation failed"
        if refused_input or (reply.status == 422 and not re.search("version|not permitted", message)):
            return ProviderError(Fault.CALLER, message, code=title)
        return ProviderError(Fault.PROVIDER, message, code=title)

    def submit_image(self, request: GenerationRequest) -> Running:
        in_pixels = pixels_in(request.params.get("size"))
        return self._submit(request, IMAGE_FIELDS | (PIXEL_FIELDS if in_pixels else TIER_FIELDS), IMAGE_FILES)

    def submit_video(self, request: GenerationRequest) -> Running:
        return self._submit(with_video_ratio(request), VIDEO_FIELDS, VIDEO_FILES)

    def poll(self, task: Task) -> Running | Finished | Failed:
        prediction = self.call("GET", _path_of(task))
        match prediction.get("status"):
            case "succeeded" if prediction.get("data_removed") and not prediction.get("output"):
                return Failed(ProviderError(Fault.EMPTY, "Replicate has already deleted the result."))
            case "succeeded":
                raw = {name: value for name, value in prediction.items() if name != "input"}
                return Finished([Output.from_url(url) for url in _urls_in(prediction.get("output"))], raw)
            case "failed" | "canceled" | "aborted" as status:
                message = str(prediction.get("error") or f"The prediction ended as {status}.")
                code = ERROR_CODE.search(message)
                fault = Fault.BLOCKED if MODERATION.search(message) else Fault.PROVIDER
                return Failed(ProviderError(fault, message, code=code[0] if code else status))
        return Running(task)

    def cancel(self, task: Task) -> bool:
        # A run that has started is billed even if it is cancelled, so it is left to deliver.
        if self.send("GET", _path_of(task)).json().get("status") != "starting":
            return False
        prediction = self.send("POST", f"{_path_of(task)}/cancel").json()
        return prediction.get("status") in ("canceled", "aborted") and not dig(prediction, "metrics", "predict_time")

    def _submit(self, request: GenerationRequest, fields: dict[str, Field], files: dict[str, str]) -> Running:
        inputs = vendor_fields(request, fields) | file_inputs(request, files, self._address_of)
        if request.prompt:
            inputs["prompt"] = request.prompt
        model = request.upstream_model
        body: dict[str, Any] = {"input": inputs}
        if PINNED_VERSION.fullmatch(model):
            path, body["version"] = "/predictions", model
        elif model.startswith("deployments/") and model.count("/") == 2:
            path = f"/{quote(model)}/predictions"
        else:
            path = f"/models/{quote(model)}/predictions"

        reply = self.send("POST", path, json=body, timeout=request.timeout)
        if not reply.ok:
            raise self.failure(reply)
        if not reply.json().get("id"):
            raise self.classify(reply) or ProviderError(Fault.UNKNOWN, "Replicate's answer names no prediction.")
        return Running(Task(str(reply.json()["id"])))

    def _address_of(self, file: Reference) -> str:
        if not file.url and len(file.data) > LARGEST_INLINE_FILE:
            # The size is advice and the upload is free, so when the upload fails the file still goes inline.
            with suppress(ProviderError):
                if url := dig(self.call("POST", "/files", files={"content": file.file_part}), "urls", "get"):
                    return url
        return file.url_or_data_url


def _path_of(task: Task) -> str:
    return f"/predictions/{quote(task.id, safe='')}"


def _urls_in(output: object) -> list[str]:
    """The files in a model's output, which may be one URL, a list or an object."""
    if isinstance(output, dict):
        media = [output[name] for name in ("video", "videos", "images", "image") if output.get(name)]
        return _urls_in(media[0] if media else list(output.values()))
    if isinstance(output, list):
        return [url for item in output for url in _urls_in(item)]
    return [output] if isinstance(output, str) and output.startswith(("http://", "https://", "data:")) else []
