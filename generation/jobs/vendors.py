"""Finds the adapter that serves a job."""

from catalog import registry
from generation.models import Job
from providers.adapters.base import Adapter
from providers.sandbox import SandboxAdapter
from providers.specs import ProviderSpec


def provider_of(job: Job) -> ProviderSpec | None:
    """The job's provider; None for the sandbox."""
    return provider_with_id(job.provider_id)


def provider_with_id(provider_id: int | None) -> ProviderSpec | None:
    if provider_id is None:
        return None
    if provider_id not in registry.current().providers:
        # The process that made the job may have seen a new provider before this one has.
        registry.forget()
    return registry.current().providers[provider_id]


def adapter_of(provider: ProviderSpec | None) -> Adapter:
    return provider.adapter() if provider else SandboxAdapter()
