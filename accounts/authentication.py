"""`Authorization: Bearer` with an API key or a JWT."""

from django.db import DEFAULT_DB_ALIAS
from django.utils import timezone
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from accounts.callers import Caller
from accounts.keys import KEY_PREFIX, digest_of
from accounts.models import User
from core.errors import ApiError
from core.sql.statements import database, fetch_one

TEST_MODE_VALUES = {"true": True, "1": True, "false": False, "0": False, "": False}

# Read for every request and never cached, so a revoked key stops at once in every process.
FIND_KEY = """
    SELECT k.id, k.user_id, k.test, k.requests_per_minute, k.revoked_at IS NOT NULL, k.expires_at <= %s
    FROM accounts_apikey k JOIN accounts_user u ON u.id = k.user_id
    WHERE k.digest = %s AND u.is_active
"""


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Caller] | None:
        scheme, _, token = request.META.get("HTTP_AUTHORIZATION", "").strip().partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = token.strip()
        if not token.startswith(KEY_PREFIX):
            user = _user_of_jwt(token)
            return user, Caller(user.pk, test=asks_for_test_mode(request))
        key_id, user_id, test_key, requests_per_minute = _usable_key(token)
        # The user's other fields load if something reads them.
        user = User.from_db(DEFAULT_DB_ALIAS, ["id"], [user_id])
        return user, Caller(user_id, key_id, asks_for_test_mode(request) or test_key, test_key, requests_per_minute)

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def asks_for_test_mode(request: Request) -> bool:
    value = request.META.get("HTTP_GESSO_TEST_MODE", "").strip().lower()
    # Reading a typo as "live" would spend money that the caller meant to keep.
    if value not in TEST_MODE_VALUES:
        raise ApiError("invalid_request", "The header Gesso-Test-Mode must be true or false.", param="Gesso-Test-Mode")
    return TEST_MODE_VALUES[value]


def _usable_key(secret: str) -> tuple[int, int, bool, int | None]:
    now = database().ops.adapt_datetimefield_value(timezone.now())
    if not (row := fetch_one(FIND_KEY, (now, digest_of(secret)))):
        raise ApiError("unauthenticated", "This API key is not valid.")
    key_id, user_id, test, requests_per_minute, revoked, expired = row
    if revoked:
        raise ApiError("unauthenticated", "This API key has been revoked.")
    if expired:
        raise ApiError("unauthenticated", "This API key has expired.")
    return key_id, user_id, bool(test), requests_per_minute


def _user_of_jwt(token: str) -> User:
    from rest_framework_simplejwt.authentication import JWTAuthentication
    from rest_framework_simplejwt.exceptions import AuthenticationFailed

    jwt = JWTAuthentication()
    try:
        return jwt.get_user(jwt.get_validated_token(token.encode()))  # type: ignore[return-value]
    except AuthenticationFailed:
        raise ApiError("unauthenticated", "The token is neither an API key nor a JWT that is still valid.") from None
