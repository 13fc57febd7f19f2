"""The body of a prediction, and its several reply shapes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from providers.adapters import ark_bodies
from providers.adapters.fields import Field, dig, vendor_fields
from providers.adapters.inputs import take_only
from providers.adapters.shapes import chosen_ratio, pixels_in
from providers.adapters.values import Failed, Finished, GenerationRequest, Output, Running, Task, percent
from providers.failures import Fault, ProviderError

FIELDS = {
    "size": Field("size"),
    "aspectRatio": Field("aspect_ratio"),
    "n": Field("n", int),
    "quality": Field("quality"),
    "watermark": Field("watermark"),
    "seed": Field("seed"),
    "negativePrompt": Field("negative_prompt"),
    "outputFormat": Field("output_format"),
    "moderation": Field("moderation"),
    "inputFidelity": Field("input_fidelity"),
    "safetyTolerance": Field("safety_tolerance", int),
    "raw": Field("raw", lambda on: on or None),
    "sequentialImageGeneration": Field("sequential_image_generation"),
    # Most makers refuse this field, so it is sent only where a route's `rename` names it.
    "responseFormat": Field("", lambda value: "url" if value == "url" else "b64_json"),
}
#: A set is counted by its own options, and `standard` is its maker's default, which the vendor has no word for.
SET_FIELDS = FIELDS | {"n": Field(""), "quality": Field("quality", lambda mode: None if mode == "standard" else mode)}


def prediction_input(request: GenerationRequest) -> dict[str, Any]:
    take_only(request, "reference_image")
    if request.config.get("image_sets", "sequentialImageGeneration" in request.params):
        fields = vendor_fields(replace(request, params=_sized_for_sets(request)), SET_FIELDS)
        fields = ark_bodies.with_group(fields, request)
    else:
        fields = vendor_fields(replace(request, params=_sized(request)), FIELDS)
    if fields.get("n") == 1:
        del fields["n"]  # Every maker's default, and those that make only one image have no such field.
    if request.references:
        fields.pop("moderation", None)  # Edits refuse it.
    return {"prompt": request.prompt, **fields, **_references(request)}


def _sized(request: GenerationRequest) -> dict[str, Any]:
    """The parameters, with the shape stated once: by pixels or by a ratio."""
    params = dict(request.params)
    if request.pixels and request.config.get("pixels") and not pixels_in(params.get("size")):
        params["size"] = "{}x{}".format(*request.pixels)
    if pixels_in(params.get("size")) or not chosen_ratio(request):
        params.pop("aspectRatio", None)
    elif params.get("size") == "auto":
        del params["size"]
    return params


def _sized_for_sets(request: GenerationRequest) -> dict[str, Any]:
    """The maker of sets has no field for a ratio: a tier is square, and any other shape needs pixels."""
    params = _sized(request)
    shaped = params.pop("aspectRatio", "1:1") != "1:1" and "aspectRatio" not in request.config.get("omit", ())
    if shaped and (pixels := ark_bodies.image_pixels(request)):
        params["size"] = "{}x{}".format(*pixels)
    return params


def _references(request: GenerationRequest) -> dict[str, Any]:
    name = request.config.get("image_field", "image")
    urls = [reference.url_or_data_url for reference in request.references]
    if len(urls) > 1 and not request.config.get("numbered_images"):
        return {name: urls}
    return {name if number == 1 else f"{name}_{number}": url for number, url in enumerate(urls, 1)}


def read_prediction(document: dict[str, Any]) -> Running | Finished:
    items = list(_items(document.get("output") or document.get("data")))
    outputs = [output for item in items if (output := _output(item))]
    task_id = next((item["taskId"] for item in items if item.get("taskId")), None)
    if task_id and not outputs:
        return Running(Task(str(task_id), {"kind": "image"}))
    return Finished(outputs, document)


def read_task(task: Task, document: dict[str, Any]) -> Running | Finished | Failed:
    status = document.get("status")
    if status == "Ready":
        output = _output({"url": dig(document, "result", "sample")})
        return Finished([output] if output else [], document)
    if status in ("Error", "Request Moderated", "Content Moderated"):
        fault = Fault.PROVIDER if status == "Error" else Fault.BLOCKED
        details = f": {document['details']}" if document.get("details") else "."
        return Failed(ProviderError(fault, f'The task ended as "{status}"{details}', code=status))
    # "Task not found" too: a new task may not be visible yet.
    return Running(task, percent(document.get("progress")))


def _items(output: object, kind: str = "url") -> Iterator[dict[str, Any]]:
    """Flatten every shape of `output` into objects. A bare string is a URL, unless its list says otherwise."""
    if isinstance(output, str):
        yield {kind: output}
    elif isinstance(output, list):
        for item in output:
            yield from _items(item, kind)
    elif isinstance(output, dict):
        lists = [name for name in ("b64_json", "urls", "images") if isinstance(output.get(name), list)]
        for name in lists:
            yield from _items(output[name], "b64_json" if name == "b64_json" else "url")
        if not lists:
            yield output


def _output(item: dict[str, Any]) -> Output | None:
    for name in ("b64_json", "bytesBase64", "bytesBase64Encoded", "url"):
        if isinstance(text := item.get(name), str) and text:
            return Output.from_url(text) if name == "url" else Output.from_base64(text)
    return None
