"""API keys. Only a digest is stored, so a key is shown once."""

import hashlib
import secrets
from typing import Any

from django.utils import timezone

from accounts.models import ApiKey, User

KEY_PREFIX = "gsk_"
TEST_KEY_PREFIX, LIVE_KEY_PREFIX = f"{KEY_PREFIX}test_", f"{KEY_PREFIX}live_"
SHOWN_CHARACTERS = 15


def issue_key(user: User, *, test: bool = False, **fields: Any) -> tuple[ApiKey, str]:
    """Create a key, and return it with its secret."""
    secret = (TEST_KEY_PREFIX if test else LIVE_KEY_PREFIX) + secrets.token_hex(24)
    key = ApiKey.objects.create(
        user=user, test=test, prefix=secret[:SHOWN_CHARACTERS], digest=digest_of(secret), **fields
    )
    return key, secret


def revoke_key(key: ApiKey) -> None:
    ApiKey.objects.filter(pk=key.pk, revoked_at=None).update(revoked_at=timezone.now())


def digest_of(secret: str) -> str:
    # A key is 192 random bits, so a slow hash would add cost and no safety.
    return hashlib.sha256(secret.encode()).hexdigest()
