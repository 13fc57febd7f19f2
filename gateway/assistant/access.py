"""Who may call the assistant: any credential and, with AI_REQUIRE_AUTH=false, nobody in particular."""

from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from rest_framework.request import Request
from rest_framework.views import APIView

from accounts.authentication import BearerAuthentication, asks_for_test_mode
from accounts.callers import Caller
from accounts.models import User
from accounts.rate_limits import CallerThrottle, address_of, count_request
from core.errors import ApiError
from generation.idempotency.identity import key_of


@dataclass(frozen=True)
class Stranger(Caller):
    """A caller without a credential. All of them share one user, so their addresses tell them apart."""

    address: str = ""


def anonymous_user() -> User:
    name = settings.GESSO_ANONYMOUS_USER
    return User.objects.get_or_create(username=name, defaults={"password": UNUSABLE_PASSWORD_PREFIX})[0]


class OptionalAuthentication(BearerAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Caller] | None:
        if (known := super().authenticate(request)) or settings.AI_REQUIRE_AUTH:
            return known
        user = anonymous_user()
        if not user.is_active:
            raise ApiError("unauthenticated", "The anonymous user is switched off. Send an API key or a JWT.")
        return user, Stranger(user.pk, test=asks_for_test_mode(request), address=address_of(request))


class AddressThrottle(CallerThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        if not isinstance(request.auth, Stranger):
            return super().allow_request(request, view)
        if settings.AI_RATE_LIMIT_PER_MINUTE:
            count_request(f"address:{request.auth.address[:64]}", settings.AI_RATE_LIMIT_PER_MINUTE)
        return True


class AssistantView(APIView):
    authentication_classes = [OptionalAuthentication]
    throttle_classes = [AddressThrottle]

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        # Keys are kept per user, so one stranger's key would otherwise replay another's reply.
        if isinstance(request.auth, Stranger) and (key := key_of(request)):
            request.META["HTTP_IDEMPOTENCY_KEY"] = f"{key} {request.auth.address}"
