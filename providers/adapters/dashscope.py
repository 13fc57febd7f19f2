"""Alibaba's DashScope (Model Studio): video tasks, and images either at once or as a task."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from providers.adapters.base import Adapter
from providers.adapters.fields import Field, dig, dig_list, vendor_fields
from providers.adapters.inputs import take_only
from providers.adapters.shapes import VIDEO_PIXELS, Pixels, pixels_in, video_pixels, video_tier
from providers.adapters.values import Failed, Finished, GenerationRequest, Kind, Mode, Output, Running, Task
from providers.failures import Fault, ProviderError
from providers.http import Reply

API_SUFFIX = re.compile(r"(/api/v1|/compatible-mode/v1)?/*$")
SERVICES = "/api/v1/services/aigc"
TASKS = "/api/v1/tasks"

COMMON_FIELDS = {
    "size": Field("size", lambda size: size.replace("x", "*") if pixels_in(size) else None),
    "negativePrompt": Field("negative_prompt", lambda text: text or None),
    "watermark": Field("watermark"),
    "seed": Field("seed"),
}
IMAGE_FIELDS = COMMON_FIELDS | {"n": Field("n", int)}
VIDEO_FIELDS = COMMON_FIELDS | {"duration": Field("duration", int), "generateAudio": Field("audio")}
FRAME_FIELDS = VIDEO_FIELDS | {"size": Field("resolution", video_tier)}
#: The only sizes that all of the vendor's image models take.
IMAGE_PIXELS = {"16:9": (1664, 928), "4:3": (1472, 1104), "1:1": (1328, 1328), "3:4": (1104, 1472), "9:16": (928, 1664)}

#: By the start of the code, in lower case and without underscores, which covers the chat endpoint's spelling too.
FAULTS = {
    Fault.BLOCKED: ("datainspectionfailed", "ipinfringementsuspect"),
    Fault.RATE_LIMITED: ("throttling", "limitrequests", "limitburstrate", "insufficientquota"),
    Fault.REFERENCE: ("invalidurl", "invalidfile", "invalidimage"),
    Fault.CALLER: ("invalidparameter", "badrequest", "invalidrequest"),
}
#: A model that is unknown, or sent to the wrong service, is reported as a bad parameter but is the route's fault.
WRONG_MODEL = re.compile(r"url error|model (does )?not (exist|found)", re.I)


class DashScopeAdapter(Adapter):
    name = "dashscope"
    chat_path = "/compatible-mode/v1/chat/completions"
    # An unknown task is an ordinary answer, given only to a good key.
    check_path = f"{TASKS}/00000000-0000-0000-0000-000000000000"
    video_sizes = VIDEO_PIXELS

    def url(self, path: str) -> str:
        """The native and the chat API have different prefixes, so paths start at the host."""
        return API_SUFFIX.sub("", self.account.base_url) + path if path.startswith("/") else path

    def classify(self, reply: Reply) -> ProviderError | None:
        error = reply.json().get("error") or reply.json()
        return _error(error) if _code(error) else None

    @classmethod
    def url_only_roles(cls, kind: Kind, mode: Mode, config: Mapping[str, Any]) -> frozenset[str]:
        return frozenset({"audio", "reference_image"} if kind == "video" else ())

    def submit_image(self, request: GenerationRequest) -> Running | Finished:
        parameters = vendor_fields(_with_size(request, _image_pixels(request)), IMAGE_FIELDS)
        if request.config.get("asynchronous"):
            take_only(request)
            return self._start("text2image/image-synthesis", request, {}, parameters)

        take_only(request, "reference_image")
        content = [*({"image": image.url_or_data_url} for image in request.references), {"text": request.prompt}]
        inputs = {"messages": [{"role": "user", "content": content}]}
        document = self._submit("multimodal-generation/generation", request, inputs, parameters)
        choices = dig_list(document, "output", "choices")
        items = [item for choice in choices for item in dig_list(choice, "message", "content")]
        return Finished(_outputs(dig(item, "image") for item in items), document)

    def submit_video(self, request: GenerationRequest) -> Running | Finished:
        service = "video-generation/video-synthesis"
        inputs: dict[str, Any] = {"audio_url": request.audio.url_or_data_url} if request.audio else {}
        if not request.with_role("first_frame"):
            take_only(request, "reference_image", "audio")
            if request.references:
                inputs["reference_urls"] = [image.url_or_data_url for image in request.references]
            sized = _with_size(request, _unframed_video_pixels(request))
            return self._start(service, request, inputs, vendor_fields(sized, VIDEO_FIELDS))

        take_only(request, "first_frame", "last_frame", "audio")
        if request.mode == "first_last_frame" or request.config.get("keyframes"):
            service = "image2video/video-synthesis"
            inputs |= {f"{frame.role}_url": frame.url_or_data_url for frame in request.references}
        else:
            inputs["img_url"] = request.references[0].url_or_data_url
        return self._start(service, request, inputs, vendor_fields(request, FRAME_FIELDS))

    def poll(self, task: Task) -> Running | Finished | Failed:
        document = self.call("GET", f"{TASKS}/{quote(task.id, safe='')}")
        output = document.get("output")
        results = dig_list(output, "results")
        match dig(output, "task_status"):
            case "SUCCEEDED":
                return Finished(_outputs([dig(output, "video_url"), *(dig(item, "url") for item in results)]), document)
            case "FAILED":
                return Failed(_error(next((item for item in (output, *results) if dig(item, "code")), output)))
            case "CANCELED":
                return Failed(ProviderError(Fault.PROVIDER, "The task was cancelled at the provider.", code="CANCELED"))
            case "UNKNOWN":
                return Failed(ProviderError(Fault.UNKNOWN, "The provider no longer knows the task.", code="UNKNOWN"))
        return Running(task)

    def cancel(self, task: Task) -> bool:
        reply = self.send("POST", f"{TASKS}/{quote(task.id, safe='')}/cancel")
        return bool(reply.json()) and reply.ok and not reply.json().get("code")

    def _start(
        self, service: str, request: GenerationRequest, inputs: dict[str, Any], parameters: dict[str, Any]
    ) -> Running:
        # A task takes its negative prompt among the inputs; the synchronous service, among the parameters.
        texts = {"prompt": request.prompt, "negative_prompt": parameters.pop("negative_prompt", None)}
        inputs = {name: text for name, text in texts.items() if text} | inputs
        document = self._submit(service, request, inputs, parameters, {"X-DashScope-Async": "enable"})
        if not (task_id := dig(document, "output", "task_id")):
            raise ProviderError(Fault.EMPTY, "The provider accepted the request but named no task.")
        return Running(Task(str(task_id)))

    def _submit(
        self,
        service: str,
        request: GenerationRequest,
        inputs: dict[str, Any],
        parameters: dict[str, Any],
        headers: Mapping[str, str] | None = None,
    ) -> dict[str, Any]:
        body = {"model": request.upstream_model, "input": inputs, "parameters": parameters}
        document = self.call("POST", f"{SERVICES}/{service}", json=body, headers=headers, timeout=request.timeout)
        if document.get("code") and not document.get("output"):
            raise _error(document)
        return document


def _image_pixels(request: GenerationRequest) -> Pixels | None:
    size = request.params.get("size", "1K")
    if size == "1K" and not request.config.get("pixels"):
        return IMAGE_PIXELS.get(request.params.get("aspectRatio", "")) or request.pixels
    return pixels_in(size) or request.pixels


def _unframed_video_pixels(request: GenerationRequest) -> Pixels | None:
    """A tier needs a shape to be sent at all, and with no size the vendor takes its dearest."""
    return video_pixels(request) or video_pixels(replace(request, params={**request.params, "aspectRatio": "16:9"}))


def _with_size(request: GenerationRequest, pixels: Pixels | None) -> GenerationRequest:
    return replace(request, params={**request.params, "size": "{}*{}".format(*pixels)}) if pixels else request


def _outputs(urls: Iterable[object]) -> list[Output]:
    return [Output.from_url(url) for url in urls if isinstance(url, str) and url]


def _code(error: object) -> str:
    """The chat endpoint may give only a type."""
    code = dig(error, "code") or (dig(error, "message") and dig(error, "type"))
    return code if isinstance(code, str) else ""


def _error(error: object) -> ProviderError:
    code, message = _code(error), str(dig(error, "message") or "The provider gave no reason.")
    spelled = code.lower().replace("_", "")
    fault = next((fault for fault, codes in FAULTS.items() if spelled.startswith(codes)), Fault.PROVIDER)
    if fault is Fault.CALLER and WRONG_MODEL.search(message):
        fault = Fault.PROVIDER
    return ProviderError(fault, message, code=code)
