"""Who is asking, and in which mode."""

from dataclasses import dataclass
from typing import cast

from rest_framework.request import Request

from core.errors import ApiError


@dataclass(frozen=True)
class Caller:
    user_id: int
    key_id: int | None = None
    #: The sandbox serves this request, and nothing is charged.
    test: bool = False
    #: The credential is a test key, which can never leave test mode.
    test_key: bool = False
    requests_per_minute: int | None = None

    def require_may_change(self, *, made_in_test: bool) -> None:
        if self.test_key and not made_in_test:
            raise ApiError("forbidden", "A test key cannot change what was made live.")


def caller_of(request: Request) -> Caller:
    return cast(Caller, request.auth)
