"""Makes a repeat of a request that spends get the first one's reply, and not a second bill."""

from generation.idempotency.views import IDEMPOTENCY_KEY, idempotent

__all__ = ["IDEMPOTENCY_KEY", "idempotent"]
