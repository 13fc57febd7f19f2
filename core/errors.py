"""The one error that Gesso shows to callers."""

from collections.abc import Mapping, Sequence
from typing import Any

STATUS_BY_CODE = {
    "invalid_request": 400,
    "unauthenticated": 401,
    "insufficient_credits": 402,
    "budget_exceeded": 402,
    "forbidden": 403,
    "not_found": 404,
    "model_not_found": 404,
    "conflict": 409,
    "too_large": 413,
    "invalid_parameter": 422,
    "constraint_violation": 422,
    "provider_conflict": 422,
    "idempotency_mismatch": 422,
    "rate_limited": 429,
    "internal_error": 500,
    "no_provider": 503,
    # A failed job's codes, for the routes that wait for its result.
    "content_blocked": 400,
    "reference_invalid": 400,
    "provider_error": 502,
    "empty_output": 502,
    "outcome_unknown": 502,
    "timed_out": 504,
}

TYPE_BY_STATUS = {
    401: "authentication_error",
    402: "billing_error",
    403: "permission_error",
    404: "not_found_error",
    429: "rate_limit_error",
}


class ApiError(Exception):
    """A refusal with a stable `code`, a message that names the cause, and what would have been allowed."""

    def __init__(
        self,
        code: str,
        message: str,
        *,
        param: str | None = None,
        allowed: Sequence[Any] | Mapping[str, Any] | None = None,
        status: int | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.param = param
        self.allowed = allowed
        self.status = status or STATUS_BY_CODE[code]
        self.headers = dict(headers or {})

    @property
    def type(self) -> str:
        return TYPE_BY_STATUS.get(self.status, "server_error" if self.status >= 500 else "invalid_request_error")

    def body(self) -> dict[str, Any]:
        error: dict[str, Any] = {"code": self.code, "type": self.type, "message": self.message, "param": self.param}
        if self.allowed is not None:
            error["allowed"] = self.allowed
        return {"error": error}
