"""Removes old media, where the operator has asked for that."""

from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.db.models import PROTECT, RESTRICT, Exists, ManyToOneRel, OuterRef, QuerySet
from django.utils import timezone

from core.errors import ApiError
from generation.media.assets import delete_asset
from generation.media.copies import remove_expired_copies
from generation.models import Asset, Job

MOST_PER_RUN = 1000


def remove_expired_media() -> int:
    """Delete the assets past GESSO_MEDIA_RETENTION_DAYS that nothing needs, oldest first, and count them."""
    remove_expired_copies()
    if settings.GESSO_MEDIA_RETENTION_DAYS <= 0:
        return 0
    removed = 0
    for asset in _unneeded(timedelta(days=settings.GESSO_MEDIA_RETENTION_DAYS))[:MOST_PER_RUN]:
        # Something may have come to need it since it was listed.
        with suppress(ApiError):
            delete_asset(asset)
            removed += 1
    return removed


def _unneeded(age: timedelta) -> QuerySet[Asset]:
    assets = Asset.objects.filter(created_at__lt=timezone.now() - age)
    assets = assets.exclude(Exists(Job.objects.filter(inputs=OuterRef("pk"), finished_at=None)))
    for relation in Asset._meta.get_fields(include_hidden=True):
        if isinstance(relation, ManyToOneRel) and relation.on_delete in (PROTECT, RESTRICT):
            field = relation.field
            assets = assets.exclude(Exists(field.model._base_manager.filter(**{field.name: OuterRef("pk")})))
    return assets.order_by("created_at")
