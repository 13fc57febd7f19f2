"""The admin's pages for providers. Every change goes through `providers.changes`."""

from providers.admin.provider_admin import ProviderAdmin

__all__ = ["ProviderAdmin"]
