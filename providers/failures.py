"""How a call to a provider can fail, and what each kind of failure means for the money."""

from enum import StrEnum


class Fault(StrEnum):
    #: The vendor refused a parameter. Another provider would too, so there is no fallback.
    CALLER = "caller"
    #: The vendor could not fetch or use a reference image or sound. No fallback.
    REFERENCE = "reference"
    #: Moderation stopped the prompt, a reference or the result. No fallback.
    BLOCKED = "blocked"
    #: The provider's own fault (a bad key, no credit, an outage) and it surely has no running work. Falls back.
    PROVIDER = "provider"
    #: The provider asks for patience and has no running work. Falls back, or waits and asks again.
    RATE_LIMITED = "rate_limited"
    #: The provider reports success but gives nothing. It may have billed the call, so there is no fallback.
    EMPTY = "empty"
    #: The call may have started paid work: a timeout, a dropped connection, a proxy's bare 502. Never repeated.
    UNKNOWN = "unknown"

    @property
    def error_code(self) -> str:
        """The code that a job ending with this fault shows to its caller."""
        return ERROR_CODES[self]

    @property
    def allows_fallback(self) -> bool:
        return self in (Fault.PROVIDER, Fault.RATE_LIMITED)

    @property
    def counts_against_provider(self) -> bool:
        return self in (Fault.PROVIDER, Fault.EMPTY, Fault.UNKNOWN)


ERROR_CODES = {
    Fault.CALLER: "invalid_parameter",
    Fault.REFERENCE: "reference_invalid",
    Fault.BLOCKED: "content_blocked",
    Fault.PROVIDER: "provider_error",
    Fault.RATE_LIMITED: "provider_error",
    Fault.EMPTY: "empty_output",
    Fault.UNKNOWN: "outcome_unknown",
}


class ProviderError(Exception):
    """The one error type of adapters. `code` is the vendor's own; `retry_after` is in seconds."""

    def __init__(self, fault: Fault, message: str, *, code: str = "", retry_after: float | None = None) -> None:
        super().__init__(message)
        self.fault = fault
        self.message = message
        self.code = code
        self.retry_after = retry_after
