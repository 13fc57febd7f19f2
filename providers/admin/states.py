"""Whether a provider can take work, and where its key comes from."""

from enum import Enum

from django.utils import timezone

from providers.encryption import decrypt
from providers.models import Provider, ProviderHealth


class State(Enum):
    READY = ("Ready", "success", "It can take work.")
    OFF = ("Off", "", "It is switched off, and gets no new work.")
    NO_KEY = ("No key", "", "It has no key, so it is never contacted.")
    NO_ADDRESS = ("No address", "warning", "It has a key but no address, so it is never contacted.")
    UNREADABLE_KEY = (
        "Key unreadable",
        "danger",
        "None of GESSO_ENCRYPTION_KEYS opens its stored key. Put the old encryption key back, or enter its key again.",
    )
    BREAKER_OPEN = ("Breaker open", "danger", "It has failed several times in a row, so it is tried last for now.")
    PAUSED = ("Paused", "warning", "It has asked for a pause, so it is tried last for now.")

    def __init__(self, label: str, tone: str, meaning: str) -> None:
        self.label, self.tone, self.meaning = label, tone, meaning


def health_of(provider: Provider) -> ProviderHealth:
    return getattr(provider, "health", ProviderHealth())


def state_of(provider: Provider) -> State:
    spec, health, now = provider.spec(), health_of(provider), timezone.now()
    if not provider.active:
        return State.OFF
    if provider.encrypted_key and decrypt(provider.encrypted_key) is None:
        return State.UNREADABLE_KEY
    if not spec.api_key:
        return State.NO_KEY
    if not spec.base_url:
        return State.NO_ADDRESS
    if health.open_until and health.open_until > now:
        return State.BREAKER_OPEN
    return State.PAUSED if health.paused_until and health.paused_until > now else State.READY


def key_source(provider: Provider) -> str:
    if provider.encrypted_key:
        return "Stored, encrypted" if decrypt(provider.encrypted_key) else "Stored, unreadable"
    if provider.spec().api_key:
        return f"From {provider.api_key_env}"
    return f"{provider.api_key_env} is not set" if provider.api_key_env else "None"
