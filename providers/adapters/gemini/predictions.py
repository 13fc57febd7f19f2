"""Images from `predict` and videos from `predictLongRunning`. Both report moderation inside a successful reply."""

from typing import Any
from urllib.parse import quote

from providers.adapters.base import Adapter
from providers.adapters.fields import Field, dig, dig_list, vendor_fields
from providers.adapters.gemini.errors import raise_for_error, read_error
from providers.adapters.gemini.media import file_output, image_tier, with_tier_and_ratio
from providers.adapters.inputs import take_only
from providers.adapters.values import Failed, Finished, GenerationRequest, Output, Reference, Running, Task
from providers.failures import Fault, ProviderError

IMAGE_FIELDS = {
    "size": Field("sampleImageSize", image_tier),
    "aspectRatio": Field("aspectRatio"),
    "n": Field("sampleCount", int),
    "outputFormat": Field("outputOptions.mimeType", "image/{}".format),
}
VIDEO_FIELDS = {
    "size": Field("resolution", str.lower),
    "aspectRatio": Field("aspectRatio"),
    "duration": Field("durationSeconds", int),
    "negativePrompt": Field("negativePrompt", lambda text: text or None),
}
FRAME_FIELDS = {"first_frame": "image", "last_frame": "lastFrame"}


def submit_image(adapter: Adapter, request: GenerationRequest) -> Finished:
    take_only(request)
    # Left to itself the vendor makes, and bills, four.
    parameters = {"sampleCount": 1, "includeRaiReason": True} | vendor_fields(
        with_tier_and_ratio(request), IMAGE_FIELDS
    )
    document = _post(adapter, request, "predict", {}, parameters)
    predictions = dig_list(document, "predictions")
    outputs = [Output.from_base64(str(data)) for item in predictions if (data := dig(item, "bytesBase64Encoded"))]
    reasons = [reason for item in predictions if (reason := dig(item, "raiFilteredReason"))]
    if reasons and not outputs:
        raise ProviderError(Fault.BLOCKED, str(reasons[0]), code="raiFiltered")
    return Finished(outputs, document)


def submit_video(adapter: Adapter, request: GenerationRequest) -> Running:
    instance: dict[str, Any] = {}
    if request.with_role("first_frame"):
        take_only(request, *FRAME_FIELDS)
        instance = {FRAME_FIELDS[frame.role]: _image(frame) for frame in request.references}
    else:
        take_only(request, "reference_image")
        if assets := [{"image": _image(image), "referenceType": "asset"} for image in request.references]:
            instance = {"referenceImages": assets}
    parameters = vendor_fields(with_tier_and_ratio(request), VIDEO_FIELDS)
    if not (name := _post(adapter, request, "predictLongRunning", instance, parameters).get("name")):
        raise ProviderError(Fault.EMPTY, "The provider accepted the video but named no operation.")
    return Running(Task(str(name)))


def poll(adapter: Adapter, task: Task) -> Running | Finished | Failed:
    operation = adapter.call("GET", f"/{quote(task.id)}")
    if not operation.get("done"):
        return Running(task)
    if operation.get("error"):
        return Failed(read_error(operation["error"]))
    result = dig(operation, "response", "generateVideoResponse")
    uris = [dig(sample, "video", "uri") for sample in dig_list(result, "generatedSamples")]
    outputs = [file_output(adapter, str(uri)) for uri in uris if uri]
    reasons = " ".join(map(str, dig_list(result, "raiMediaFilteredReasons")))
    if not outputs and (reasons or dig(result, "raiMediaFilteredCount")):
        return Failed(ProviderError(Fault.BLOCKED, reasons or "The provider filtered the video.", code="raiFiltered"))
    return Finished(outputs, operation)


def _post(
    adapter: Adapter, request: GenerationRequest, method: str, instance: dict[str, Any], parameters: dict[str, Any]
) -> dict[str, Any]:
    body = {"instances": [{"prompt": request.prompt, **instance}], "parameters": parameters}
    path = f"/models/{quote(request.upstream_model)}:{method}"
    return raise_for_error(adapter.call("POST", path, json=body, timeout=request.timeout))


def _image(reference: Reference) -> dict[str, str]:
    return {"bytesBase64Encoded": reference.base64, "mimeType": reference.mime_type}
