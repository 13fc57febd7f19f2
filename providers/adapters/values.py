"""What goes into an adapter and what comes out. None of it knows about jobs, credits or storage."""

import base64
import binascii
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from providers.failures import Fault, ProviderError

Kind = Literal["image", "video"]
Mode = Literal["text", "reference", "first_frame", "last_frame", "first_last_frame"]


@dataclass(frozen=True)
class Account:
    """A provider's address and key."""

    name: str
    base_url: str
    api_key: str = field(repr=False)


@dataclass(frozen=True)
class Reference:
    """An input file, already checked against the model's limits and converted if it had to be.

    `role` is `reference_image`, `first_frame`, `last_frame`, `mask` or `audio`. `data` is always there.
    `url` is set only when the vendor can and should fetch the same bytes itself.
    """

    role: str
    mime_type: str
    data: bytes = field(repr=False)
    url: str | None = None

    @property
    def base64(self) -> str:
        return base64.b64encode(self.data).decode()

    @property
    def url_or_data_url(self) -> str:
        return self.url or f"data:{self.mime_type};base64,{self.base64}"

    @property
    def file_part(self) -> tuple[str, bytes, str]:
        """The file as a part of a multipart body."""
        return f"{self.role}.{self.mime_type.partition('/')[2]}", self.data, self.mime_type


@dataclass(frozen=True)
class GenerationRequest:
    """One resolved request for one route."""

    kind: Kind
    #: The route's id for this model, or the one that `config["upstream_models"]` gives for this mode.
    upstream_model: str
    prompt: str
    #: Validated parameters under their published names and values: `{"size": "720P", "duration": "4"}`.
    params: Mapping[str, Any] = field(default_factory=dict)
    #: The model's `extraParams`, under their stored names.
    extra: Mapping[str, Any] = field(default_factory=dict)
    #: Width and height, for vendors that want pixels. None when the shape follows a frame or is left to the model.
    pixels: tuple[int, int] | None = None
    references: Sequence[Reference] = ()
    mask: Reference | None = None
    audio: Reference | None = None
    #: The route's `config`: this vendor's quirks for this model.
    config: Mapping[str, Any] = field(default_factory=dict)
    timeout: float = 600

    @property
    def mode(self) -> Mode:
        return mode_of([reference.role for reference in self.references])

    def with_role(self, role: str) -> list[Reference]:
        return [reference for reference in self.references if reference.role == role]


def mode_of(roles: Sequence[str]) -> Mode:
    """Name the operation that reference images of these roles ask for."""
    if "first_frame" in roles:
        return "first_last_frame" if "last_frame" in roles else "first_frame"
    if "last_frame" in roles:
        return "last_frame"
    return "reference" if roles else "text"


@dataclass(frozen=True)
class Output:
    """One result: bytes, or a URL. A URL on the provider's own origin is fetched with its key, any other without."""

    url: str | None = None
    data: bytes | None = field(default=None, repr=False)
    cover_url: str | None = None

    @classmethod
    def from_base64(cls, text: str) -> "Output":
        """Decode bare base64 or a `data:` URL."""
        try:
            return cls(data=base64.b64decode(text.partition(",")[2] if text.startswith("data:") else text))
        except (binascii.Error, ValueError) as error:
            raise ProviderError(Fault.EMPTY, "The provider's result is not valid base64.") from error

    @classmethod
    def from_url(cls, url: str, cover_url: str | None = None) -> "Output":
        return cls.from_base64(url) if url.startswith("data:") else cls(url=url, cover_url=cover_url or None)


@dataclass(frozen=True)
class Task:
    """The vendor's handle on running work. `data` is JSON that the adapter needs again to poll or cancel."""

    id: str
    data: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Running:
    """The vendor is at work. `progress` is a whole percentage; build it with `percent`."""

    task: Task
    progress: int | None = None


@dataclass(frozen=True)
class Finished:
    """The vendor says it is done. With no outputs the job fails as `empty_output`. `raw` is the vendor's reply."""

    outputs: Sequence[Output]
    raw: Mapping[str, Any] = field(default_factory=dict, repr=False)


@dataclass(frozen=True)
class Failed:
    """The vendor reports that the task has ended without a result."""

    error: ProviderError


def percent(value: object) -> int | None:
    """Read a vendor's progress (`0.37`, `45`, `"45%"`, nothing) as a whole percentage."""
    text = str(value).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        return None
    if not math.isfinite(number):
        return None
    if 0 < number < 1 and not text.endswith("%"):
        number *= 100
    return min(100, max(0, round(number)))
