"""Google's Gemini API, with an API key. It has four ways to generate, which a route chooses among."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from providers.adapters.base import Adapter
from providers.adapters.gemini import content, errors, interactions, predictions
from providers.adapters.values import Failed, Finished, GenerationRequest, Running, Task
from providers.failures import Fault, ProviderError
from providers.http import Reply

Submit = Callable[[Adapter, GenerationRequest], Running | Finished]

#: What a route's `api` may name. A route that names none tries the first two in order.
IMAGE_APIS: dict[str, Submit] = {
    "generateContent": content.submit,
    "predict": predictions.submit_image,
    "interactions": interactions.submit,
}
VIDEO_APIS: dict[str, Submit] = {"predictLongRunning": predictions.submit_video, "interactions": interactions.submit}


class GeminiAdapter(Adapter):
    name = "gemini"
    version_path = "/v1beta"
    check_path = "/models"
    config_choices = {"api": tuple(IMAGE_APIS | VIDEO_APIS)}

    def auth_headers(self) -> dict[str, str]:
        return {"x-goog-api-key": self.account.api_key}

    def classify(self, reply: Reply) -> ProviderError | None:
        error = reply.json().get("error")
        return errors.read_error(error) if isinstance(error, dict) and {"code", "status"} & set(error) else None

    def submit_image(self, request: GenerationRequest) -> Running | Finished:
        return self._submit(request, IMAGE_APIS)

    def submit_video(self, request: GenerationRequest) -> Running | Finished:
        return self._submit(request, VIDEO_APIS)

    def poll(self, task: Task) -> Running | Finished | Failed:
        return interactions.poll(self, task) if interactions.owns(task) else predictions.poll(self, task)

    def cancel(self, task: Task) -> bool:
        return interactions.owns(task) and interactions.cancel(self, task)

    def _submit(self, request: GenerationRequest, apis: Mapping[str, Submit]) -> Running | Finished:
        request = replace(request, upstream_model=request.upstream_model.removeprefix("models/"))
        if name := request.config.get("api"):
            if name not in apis:
                raise ProviderError(Fault.PROVIDER, f"The route's api must be one of {', '.join(apis)}.")
            return apis[name](self, request)

        usual, other, *_ = apis.values()
        try:
            return usual(self, request)
        except ProviderError as error:
            # A model that lacks a method is "not found" there, and no work has begun.
            if error.code != "NOT_FOUND":
                raise
            not_found = error
        try:
            return other(self, request)
        except ProviderError as error:
            if error.fault in (Fault.CALLER, Fault.PROVIDER):
                raise ProviderError(Fault.PROVIDER, f"{not_found} Then: {error}", code=not_found.code) from error
            raise
