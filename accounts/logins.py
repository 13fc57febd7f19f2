"""Password logins, throttled in one place for the admin and the token route alike."""

import hashlib
import math
from typing import Any

from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.core.exceptions import ValidationError
from django.db.models import F
from django.http import HttpRequest
from rest_framework.exceptions import Throttled

from accounts.models import RateWindow
from accounts.rate_limits import address_of, count_request

WINDOW = 300
#: An office shares one address, so an address may fail more often than one name may from it.
NAMES_PER_ADDRESS = 10


class TooManyAttempts(ValidationError):
    """A validation error, so that the admin's login form shows it."""

    def __init__(self, wait: float) -> None:
        super().__init__(f"Too many failed logins. Try again in {math.ceil(wait)} s.")
        self.wait = wait


class ThrottledBackend(ModelBackend):
    def authenticate(
        self, request: HttpRequest | None, username: str | None = None, password: str | None = None, **kwargs: Any
    ) -> Any:
        # Counted by name and address together, so that a stranger cannot lock a user out.
        address = address_of(request) if request else ""
        by_name, by_address = _scope(address, username), _scope(address)
        try:
            # Counted before the check, or a burst of guesses would all pass while the first is being hashed.
            count_request(by_name, settings.GESSO_LOGIN_ATTEMPTS, WINDOW)
            count_request(by_address, settings.GESSO_LOGIN_ATTEMPTS * NAMES_PER_ADDRESS, WINDOW)
        except Throttled as error:
            raise TooManyAttempts(error.wait) from None  # type: ignore[attr-defined]
        user = super().authenticate(request, username, password, **kwargs)
        if user:
            RateWindow.objects.filter(scope=by_name).delete()
            RateWindow.objects.filter(scope=by_address, count__gt=0).update(count=F("count") - 1)
        return user


def _scope(*parts: str | None) -> str:
    return "login:" + hashlib.sha256(ascii(parts).encode()).hexdigest()
