"""The adapter base class. Its docstrings are the adapter author's guide; docs/adapters.md is the tutorial."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar
from urllib.parse import urlsplit

from providers import http
from providers.adapters.values import Account, Failed, Finished, GenerationRequest, Kind, Mode, Running, Task
from providers.failures import Fault, ProviderError
from providers.http import Reply

VERSION_SEGMENT = re.compile(r"/v\d\w*(/|$)")
QUICK_TIMEOUT = 30


class Adapter:
    """Translates between Gesso and one wire protocol.

    An adapter builds a request, reads a reply and classifies a failure. It runs in a thread without a database
    connection, never retries a paid call, and never branches on a model's name: what differs between a vendor's
    models belongs in the route's `config`. Every ability is optional and defaults to "no".
    """

    #: What a provider's `adapter` field says to choose this class.
    name: ClassVar[str]
    #: Appended to a base URL that has no version in its path.
    version_path: ClassVar[str] = ""
    #: The OpenAI-compatible endpoints, where the vendor has them.
    chat_path: ClassVar[str | None] = None
    speech_path: ClassVar[str | None] = None
    #: An authenticated GET that costs nothing, for the admin's connection test.
    check_path: ClassVar[str | None] = None
    #: Whether the protocol has a field for a mask. If not, a request with one is kept from its routes.
    takes_masks: ClassVar[bool] = False
    #: The vendor's fixed video sizes by tier and ratio, so that a caller's pixels are priced as the tier that they are.
    video_sizes: ClassVar[Mapping[str, Mapping[str, tuple[int, int]]]] = {}
    #: The adapter's own keys in a route's `config` that take one of a few words. Any other word is refused on saving.
    config_choices: ClassVar[Mapping[str, Sequence[str]]] = {}

    def __init__(self, account: Account) -> None:
        self.account = account

    # What a subclass provides.

    def auth_headers(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self.account.api_key}"}

    def classify(self, reply: Reply) -> ProviderError | None:
        """Read an error in the vendor's own format, judging by its code and never by the status alone.

        Return None for a reply in any other format. It then counts as the provider's fault if it is a 4xx, and as
        an unknown outcome otherwise, because a proxy's bare 502 says nothing of the work behind it.
        """
        return None

    def submit_image(self, request: GenerationRequest) -> Running | Finished:
        """Make the paid call, exactly once. Raise ProviderError if it fails."""
        raise ProviderError(Fault.PROVIDER, f"The {self.name} adapter makes no images.")

    def submit_video(self, request: GenerationRequest) -> Running | Finished:
        """Make the paid call, exactly once. Raise ProviderError if it fails."""
        raise ProviderError(Fault.PROVIDER, f"The {self.name} adapter makes no videos.")

    def poll(self, task: Task) -> Running | Finished | Failed:
        """Ask after a task. A status word that you do not know is Running.

        Return Failed only when the vendor says that the task itself has ended. Raising ProviderError means that
        this poll failed; it is then repeated until the job's deadline.
        """
        raise NotImplementedError

    def cancel(self, task: Task) -> bool:
        """Return True only if the vendor has stopped the task and will not bill it."""
        return False

    @classmethod
    def url_only_roles(cls, kind: Kind, mode: Mode, config: Mapping[str, Any]) -> frozenset[str]:
        """The roles of the files that this vendor takes only by URL. Their `Reference.url` is then always set."""
        return frozenset()

    def check_connection(self) -> None:
        """Prove that the address and the key work, without spending. Raise ProviderError if they do not."""
        if self.check_path is None:
            raise ProviderError(Fault.PROVIDER, f"The {self.name} adapter has no free call to test with.")
        self.call("GET", self.check_path)

    # What a subclass uses.

    def url(self, path: str) -> str:
        """The address of a path under the provider's base URL. An absolute URL is returned as it is."""
        if path.startswith(("http://", "https://")):
            return path
        base = self.account.base_url.rstrip("/")
        return base + ("" if VERSION_SEGMENT.search(urlsplit(base).path) else self.version_path) + path

    def send(
        self,
        method: str,
        path: str,
        *,
        timeout: float = QUICK_TIMEOUT,
        headers: Mapping[str, str] | None = None,
        **payload: Any,
    ) -> Reply:
        """Make one authenticated request and return the reply, whatever its status."""
        url = self.url(path)
        if not http.same_origin(url, self.account.base_url):
            raise ProviderError(Fault.PROVIDER, "The provider named an address outside its own origin.")
        return http.send(method, url, headers={**self.auth_headers(), **(headers or {})}, timeout=timeout, **payload)

    def call(self, method: str, path: str, **options: Any) -> dict[str, Any]:
        """Like `send`, but return the JSON object of a 2xx reply and raise ProviderError for anything else."""
        reply = self.send(method, path, **options)
        if not reply.ok:
            raise self.failure(reply)
        if not reply.json() and reply.content.strip() not in (b"", b"{}"):
            raise ProviderError(Fault.UNKNOWN, "The provider's reply is not a JSON object.")
        return reply.json()

    def failure(self, reply: Reply) -> ProviderError:
        """The error that a failed reply stands for."""
        error = self.classify(reply) or ProviderError(
            _fault_of_bare_status(reply.status), f"The provider answered HTTP {reply.status}."
        )
        if error.retry_after is None:
            error.retry_after = reply.retry_after
        return error


def _fault_of_bare_status(status: int) -> Fault:
    if status == 429:
        return Fault.RATE_LIMITED
    return Fault.PROVIDER if status < 500 else Fault.UNKNOWN
