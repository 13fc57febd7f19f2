"""Encrypts the secrets that the database holds, with keys that can rotate."""

import base64
import hashlib

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings


def encrypt(secret: str) -> str:
    return _cipher().encrypt(secret.encode()).decode()


def decrypt(token: str) -> str | None:
    """The secret, or None if none of GESSO_ENCRYPTION_KEYS opens it."""
    try:
        return _cipher().decrypt(token.encode()).decode()
    except InvalidToken:
        return None


def _cipher() -> MultiFernet:
    # Hashing lets an operator use any long random text as a key.
    digests = (hashlib.sha256(key.encode()).digest() for key in settings.GESSO_ENCRYPTION_KEYS)
    return MultiFernet([Fernet(base64.urlsafe_b64encode(digest)) for digest in digests])
