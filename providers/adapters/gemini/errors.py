"""Reads Google's three error dialects: RPC statuses, an operation's RPC numbers and the Interactions API's words."""

import re
from typing import Any

from providers.adapters.fields import dig, dig_list
from providers.failures import Fault, ProviderError

#: Matches the finish reasons and error codes that mean moderation. Google keeps adding to them.
MODERATION = re.compile(r"safety|prohibited|recitation|blocklist|spii|blocked", re.I)
BLOCKED_MESSAGE = re.compile(r"usage guidelines|responsible ai|safety (filter|polic)|sensitive words", re.I)
RPC_NAMES = {"3": "INVALID_ARGUMENT", "8": "RESOURCE_EXHAUSTED", "11": "OUT_OF_RANGE"}
FAULTS = {
    "invalid_argument": Fault.CALLER,
    "invalid_request": Fault.CALLER,
    "invalid_parameter": Fault.CALLER,
    "out_of_range": Fault.CALLER,
    "resource_exhausted": Fault.RATE_LIMITED,
    "rate_limit_exceeded": Fault.RATE_LIMITED,
    "quota_exceeded": Fault.RATE_LIMITED,
    "no_image": Fault.EMPTY,
}


def read_error(error: object) -> ProviderError:
    code = str(dig(error, "status") or dig(error, "code") or "")
    code = RPC_NAMES.get(code, code)
    message = str(dig(error, "message") or "The provider gave no reason.")
    details = dig_list(error, "details")
    fault = FAULTS.get(code.lower(), Fault.PROVIDER)
    if dig(error, "code") == 402 or _is_about_the_account(details) or "API key" in message:
        fault = Fault.PROVIDER
    elif MODERATION.search(code) or (fault is Fault.CALLER and BLOCKED_MESSAGE.search(message)):
        fault = Fault.BLOCKED
    return ProviderError(fault, message, code=code, retry_after=_retry_delay(details))


def raise_for_error(document: dict[str, Any]) -> dict[str, Any]:
    """Pass a 200's body through, unless it holds an error."""
    if document.get("error"):
        raise read_error(document["error"])
    return document


def _is_about_the_account(details: list[Any]) -> bool:
    """A bad key comes as a bad argument, and a quota that is spent for the day as a passing rate limit."""
    quotas = [str(dig(violation, "quotaId")) for detail in details for violation in dig_list(detail, "violations")]
    reasons = [str(dig(detail, "reason")) for detail in details]
    return any("PerDay" in quota for quota in quotas) or any(reason.startswith("API_KEY") for reason in reasons)


def _retry_delay(details: list[Any]) -> float | None:
    delays = (re.fullmatch(r"(\d+(?:\.\d+)?)s", str(dig(detail, "retryDelay"))) for detail in details)
    return next((float(delay[1]) for delay in delays if delay), None)
