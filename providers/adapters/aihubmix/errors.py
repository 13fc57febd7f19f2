"""AIHubMix's errors often lack a code, and a 400 may be the maker's own error passed through."""

import re

from providers.failures import Fault, ProviderError
from providers.redaction import KEY_TAIL

ACCOUNT = re.compile(
    r"insufficient_(user_)?quota|balance is insufficient|arrearage|billing_|overdue|api[ _]?key|model_?not_?found", re.I
)
BLOCKED = re.compile(
    r"moderation_blocked|moderated|content[ _](policy|filter)|safety (system|filter|polic)|sensitive|"
    r"data_?inspection_?failed|inappropriate|infringement|(by|our) (content )?moderation|responsible ai",
    re.I,
)
REFERENCE = re.compile(r"invalid_?(image|url|file)", re.I)
PARAMETER = re.compile(r"invalid_?(param|value|argument|request)|^prompt_|_not_supported|_not_within_range", re.I)
THROTTLED = re.compile(r"throttl|rate[ _-]?limit|too many requests", re.I)


def read_error(error: object, status: int | None, api_key: str) -> ProviderError:
    """Classify an error object or string. `status` is None for one that came inside a 200."""
    fields = error if isinstance(error, dict) else {"message": error}
    code, message = str(fields.get("code") or ""), str(fields.get("message") or "The provider gave no reason.")
    fault = _fault(code, message, status)
    if status in (401, 403) and api_key:
        message = message.replace(api_key, "[key]").replace(api_key[-KEY_TAIL:], "[key]")
    return ProviderError(fault, message, code=code)


def _fault(code: str, message: str, status: int | None) -> Fault:
    text = f"{code} {message}"
    if status in (401, 402, 403, 404) or ACCOUNT.search(code if status == 429 else text):
        return Fault.PROVIDER
    if status == 429 or (status == 503 and THROTTLED.search(text)):
        return Fault.RATE_LIMITED
    if BLOCKED.search(text):
        return Fault.BLOCKED
    if REFERENCE.search(code):
        return Fault.REFERENCE
    return Fault.CALLER if status in (400, 413, 422) or PARAMETER.search(code) else Fault.PROVIDER
