"""The one place that checks and saves a provider, for the admin, imports and reverts alike."""

import re
from collections.abc import Iterator
from urllib.parse import urlsplit

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from accounts.models import User
from providers.adapters import adapter_names
from providers.encryption import encrypt
from providers.http import same_origin
from providers.models import Provider

VARIABLE_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
OWN_VARIABLES = re.compile(
    r"(GESSO_(SECRET|ENCRYPTION|METRICS|S3)_|AWS_|PG|POSTGRES_|DATABASE_|DJANGO_).*|SECRET_KEY|.*_PROXY", re.IGNORECASE
)
SENDABLE_KEY = re.compile(r"[!-~]+")


@transaction.atomic
def save_provider(provider: Provider, *, user: User | None, new_key: str | None = None, reason: str = "") -> bool:
    """Check and save a provider. Return True if its stored key was cleared because its origin changed.

    `user` is None for the command line. `new_key` replaces the stored key; "" removes it and None keeps it.
    Raises PermissionDenied, or ValidationError by field.
    """
    if not may_change_providers(user):
        raise PermissionDenied("Only a superuser may change a provider.")
    check_provider(provider)
    # The key comes from the row, so that a form or an old revision can neither lose it nor bring one back.
    stored = Provider.objects.select_for_update().filter(pk=provider.pk).first()
    cleared = False
    if new_key is not None:
        check_key(new_key)
        provider.encrypted_key = encrypt(new_key.strip()) if new_key.strip() else ""
    elif stored and stored.encrypted_key and _moves(stored, provider):
        provider.encrypted_key, cleared = "", True
    else:
        provider.encrypted_key = stored.encrypted_key if stored else ""
    vars(provider).update(_history_user=user, _change_reason=reason[:100])
    provider.save()
    return cleared


def may_change_providers(user: User | None) -> bool:
    """Whoever can repoint a provider can take its key, so no model permission is enough."""
    return user is None or (user.is_active and user.is_superuser)


def check_provider(provider: Provider) -> None:
    """Raise ValidationError by field. No message repeats a value, which could be a key pasted in the wrong place."""
    errors = {field: [ValidationError(message)] for field, message in _problems(provider)}
    try:
        provider.full_clean(exclude=errors)
    except ValidationError as error:
        errors |= error.error_dict
    if errors:
        raise ValidationError(errors)


def check_key(key: str) -> None:
    if key.strip() and not SENDABLE_KEY.fullmatch(key.strip()):
        raise ValidationError("A key holds only ASCII letters, digits and punctuation, with no spaces.")


def _problems(provider: Provider) -> Iterator[tuple[str, str]]:
    if provider.adapter not in adapter_names():
        yield "adapter", f"Choose one of: {', '.join(adapter_names())}."
    aliases = provider.aliases
    if not isinstance(aliases, list) or not all(isinstance(alias, str) and alias.strip() for alias in aliases):
        yield "aliases", "Give a list of names."
    if not provider.base_url and not provider.base_url_env:
        yield "base_url", "Give the provider's address, or the variable that holds it."
    elif provider.base_url and (problem := _address_problem(provider.base_url)):
        yield "base_url", problem
    for field in ("api_key_env", "base_url_env"):
        variable = getattr(provider, field)
        if variable and not VARIABLE_NAME.fullmatch(variable):
            yield field, "Give the name of an environment variable (letters, digits and underscores), not its value."
        elif OWN_VARIABLES.fullmatch(variable):
            yield field, f"{variable} is reserved for Gesso's own settings and secrets. Use another variable."
    for field in ("max_concurrency", "requests_per_minute"):
        if getattr(provider, field) == 0:
            yield field, "Give a number from 1, or leave it out for no limit."


def _address_problem(url: str) -> str | None:
    try:
        parts = urlsplit(url)
        readable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        readable = False
    if not readable or re.search(r"[\s\\]", url):
        return "Give an http or https address, such as https://api.example.com/v1."
    if "@" in parts.netloc:
        return "The address may not hold a user name or password."
    if "?" in url or "#" in url:
        return "The address may not have a query or a fragment."
    return None


def _moves(stored: Provider, changed: Provider) -> bool:
    if stored.base_url and changed.base_url:
        return not same_origin(stored.base_url, changed.base_url)
    return (stored.base_url, stored.base_url_env) != (changed.base_url, changed.base_url_env)
