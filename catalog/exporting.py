"""The stored catalog as a catalog file."""

from typing import Any

from django.db.models import QuerySet

from catalog.models import AiModel
from catalog.provider_entries import provider_entry
from providers.models import Provider

VERSION = 1


def export_catalog(models: QuerySet[AiModel] | None = None) -> dict[str, Any]:
    """The whole catalog, or these models and the providers of their routes."""
    rows = (AiModel.objects.all() if models is None else models).prefetch_related("routes__provider")
    used = {route.provider_id for row in rows for route in row.routes.all()}
    providers = [provider for provider in Provider.objects.all() if models is None or provider.pk in used]
    # Sorted here, because databases collate differently and two exports should compare line by line.
    return {
        "version": VERSION,
        "providers": [provider_entry(provider) for provider in sorted(providers, key=str)],
        "models": [row.document() for row in sorted(rows, key=lambda row: (row.model_type, row.model_id))],
    }
