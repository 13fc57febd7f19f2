"""Tells the breaker, the metrics and the log that an attempt failed, for jobs and for chat alike."""

import logging
from uuid import UUID

from generation import metrics
from providers import health
from providers.failures import ProviderError
from providers.specs import ProviderSpec

logger = logging.getLogger(__name__)


def note_failure(provider: ProviderSpec, error: ProviderError, *, job_id: UUID) -> None:
    """`error` must already be redacted. Its message stays out of the log, since a vendor may quote the prompt."""
    health.record_failure(provider.id, error)
    metrics.PROVIDER_FAILURES.add(provider.name, error.fault)
    fields = {"job_id": job_id, "provider": provider.name, "fault": error.fault, "vendor_code": error.code or None}
    logger.warning("Attempt failed", extra={"fields": fields})
