"""`Authorization: Bearer` with an API key or a JWT."""

from django.utils import timezone
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from accounts.callers import Caller
from accounts.keys import KEY_PREFIX, digest_of
from accounts.models import ApiKey, User
from core.errors import ApiError

TEST_MODE_VALUES = {"true": True, "1": True, "false": False, "0": False, "": False}


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Caller] | None:
        scheme, _, token = request.META.get("HTTP_AUTHORIZATION", "").strip().partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = token.strip()
        if not token.startswith(KEY_PREFIX):
            user = _user_of_jwt(token)
            return user, Caller(user.pk, test=asks_for_test_mode(request))
        key = _usable_key(token)
        test = asks_for_test_mode(request) or key.test
        return key.user, Caller(key.user_id, key.pk, test, key.test, key.requests_per_minute)

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def asks_for_test_mode(request: Request) -> bool:
    value = request.META.get("HTTP_GESSO_TEST_MODE", "").strip().lower()
    # Reading a typo as "live" would spend money that the caller meant to keep.
    if value not in TEST_MODE_VALUES:
        raise ApiError("invalid_request", "The header Gesso-Test-Mode must be true or false.", param="Gesso-Test-Mode")
    return TEST_MODE_VALUES[value]


def _usable_key(secret: str) -> ApiKey:
    key = ApiKey.objects.select_related("user").filter(digest=digest_of(secret)).first()
    if key is None or not key.user.is_active:
        raise ApiError("unauthenticated", "This API key is not valid.")
    if key.revoked_at:
        raise ApiError("unauthenticated", "This API key has been revoked.")
    if key.expires_at and key.expires_at <= timezone.now():
        raise ApiError("unauthenticated", "This API key has expired.")
    return key


def _user_of_jwt(token: str) -> User:
    from rest_framework_simplejwt.authentication import JWTAuthentication
    from rest_framework_simplejwt.exceptions import AuthenticationFailed

    jwt = JWTAuthentication()
    try:
        return jwt.get_user(jwt.get_validated_token(token.encode()))  # type: ignore[return-value]
    except AuthenticationFailed:
        raise ApiError("unauthenticated", "The token is neither an API key nor a JWT that is still valid.") from None
