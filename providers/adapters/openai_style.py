"""What the protocols modelled on OpenAI's have in common: the error object, the list of images and the task id."""

from collections.abc import Mapping
from typing import Any, ClassVar
from urllib.parse import quote

from providers.adapters.base import Adapter
from providers.adapters.fields import dig_list
from providers.adapters.values import Finished, Output, Running, Task
from providers.failures import Fault, ProviderError
from providers.http import Reply

Document = Mapping[str, Any]
FAULT_OF_STATUS = {400: Fault.CALLER, 413: Fault.CALLER, 422: Fault.CALLER, 429: Fault.RATE_LIMITED}


class OpenAiStyleAdapter(Adapter):
    """For a vendor whose errors are `{"error": {"code", "message"}}` and whose images are `{"data": [...]}`."""

    chat_path: ClassVar[str | None] = "/chat/completions"

    @staticmethod
    def fault_of(error: Document) -> Fault | None:
        """What one of the vendor's error objects means, or None if it has no code that says."""
        raise NotImplementedError

    def error_object(self, document: Document) -> Document | None:
        """The error in a reply. Some replies hold it without the wrapper."""
        if isinstance(error := document.get("error"), dict):
            return error if error.get("code") or error.get("message") else None
        code = text_of(document.get("code"))
        return document if code and not code.isdigit() and document.get("message") else None

    def error_from(self, error: Document, status: int = 200) -> ProviderError:
        """The status decides only for a code that is unknown."""
        fault = self.fault_of(error) or FAULT_OF_STATUS.get(status, Fault.PROVIDER)
        code = str(error.get("code") or error.get("type") or "")
        return ProviderError(fault, str(error.get("message") or code or "The provider gave no reason."), code=code)

    def classify(self, reply: Reply) -> ProviderError | None:
        error = self.error_object(reply.json())
        # Some compatible servers give a bare text. So do proxies, and their 5xx says nothing of the work behind it.
        if not error and reply.status < 500 and (message := text_of(reply.json().get("error"))):
            error = {"message": message}
        return self.error_from(error, reply.status) if error else None

    def read_images(self, document: Document) -> Finished:
        """Keep the images that were made. A 200 may also hold errors, which matter only when none was."""
        items = [item for item in dig_list(document, "data") if isinstance(item, dict)]
        outputs = [output for item in items if (output := _output_of(item))]
        if not outputs:
            self._raise_hidden_error(document, *items)
        return Finished(outputs, document)

    def started(self, document: Document, **data: Any) -> Running:
        """Read the answer to a task's submission. `data` is what polling needs besides the id."""
        task_id = document.get("id") or document.get("task_id")
        if not task_id:
            self._raise_hidden_error(document)
            raise ProviderError(Fault.EMPTY, "The provider accepted the request but named no task.")
        return Running(Task(str(task_id), data))

    def _raise_hidden_error(self, *documents: Document) -> None:
        for document in documents:
            if error := self.error_object(document):
                raise self.error_from(error)


def task_path(collection: str, task: Task) -> str:
    return f"{collection}/{quote(task.id, safe='')}"


def text_of(value: object) -> str:
    return value if isinstance(value, str) else ""


def format_name(value: object) -> str:
    return str(value).lower().replace("jpg", "jpeg")


def _output_of(item: Document) -> Output | None:
    # The member that is not used may be there as an empty string.
    if encoded := text_of(item.get("b64_json")):
        return Output.from_base64(encoded)
    return Output.from_url(url) if (url := text_of(item.get("url"))) else None
