"""Assets: the rows that give stored files an owner."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db import IntegrityError, transaction
from rest_framework import serializers

from accounts.callers import Caller
from core.errors import ApiError
from generation.media import storage
from generation.media.formats import MediaError, MediaKind, TooLargeError, mime_type_of_file
from generation.media.links import link_to
from generation.media.storage import StoredFile
from generation.models import Asset, Job


class OutputSerializer(serializers.Serializer):
    """A result or an upload."""

    assetId = serializers.UUIDField()
    url = serializers.URLField(help_text="Signed, and fresh on every read. It may be used as a reference.")
    mimeType = serializers.CharField()
    size = serializers.IntegerField(help_text="In bytes.")
    width = serializers.IntegerField(allow_null=True)
    height = serializers.IntegerField(allow_null=True)
    duration = serializers.FloatField(allow_null=True, help_text="In seconds.")
    coverUrl = serializers.URLField(allow_null=True, help_text="A still picture. Every video has one.")


def output_of(asset: Asset, base_url: str) -> dict[str, Any]:
    duration, cover = asset.duration, asset.cover_name
    return {
        "assetId": str(asset.pk),
        "url": link_to(asset.pk, base_url, asset.mime_type),
        "mimeType": asset.mime_type,
        "size": asset.size,
        "width": asset.width,
        "height": asset.height,
        "duration": int(duration) if duration and duration % 1 == 0 else duration,
        "coverUrl": link_to(asset.pk, base_url, mime_type_of_file(cover), cover=True) if cover else None,
    }


def create_asset(
    stored: StoredFile,
    *,
    user_id: int,
    test: bool,
    job: Job | None = None,
    position: int = 0,
    asset_id: UUID | None = None,
) -> Asset:
    fields = asdict(stored) | ({"pk": asset_id} if asset_id else {})
    return Asset.objects.create(user_id=user_id, test=test, job=job, position=position, **fields)


def owned_asset(caller: Caller, asset_id: UUID | str, *, param: str | None = None) -> Asset:
    try:
        return Asset.objects.get(pk=UUID(str(asset_id)), user_id=caller.user_id)
    except (ValueError, Asset.DoesNotExist):
        raise ApiError("not_found", "No asset of yours has that id.", param=param) from None


def upload(
    caller: Caller,
    chunks: Iterable[bytes],
    *,
    param: str,
    expect: MediaKind | None = None,
    asset_id: UUID | None = None,
) -> Asset:
    """Keep a caller's file as it is, once it has proved to be whole and within the limits."""
    try:
        stored = storage.store(chunks, expect=expect, limit=settings.GESSO_MAX_BODY_BYTES, untrusted=True)
    except MediaError as error:
        code = "too_large" if isinstance(error, TooLargeError) else "invalid_parameter"
        raise ApiError(code, f"{param}: {error}", param=param) from error
    try:
        with transaction.atomic():
            return create_asset(stored, user_id=caller.user_id, test=caller.test, asset_id=asset_id)
    except BaseException:
        storage.discard(stored)
        raise


def lock_assets(assets: Iterable[Asset], *, param: str) -> None:
    """Keep the assets from being deleted until this transaction ends, by when something must need them."""
    ids = {asset.pk for asset in assets}
    rows = Asset.objects.select_for_update(no_key=True).filter(pk__in=ids).order_by("pk")
    if missing := ids.difference(rows.values_list("pk", flat=True)):
        raise ApiError("not_found", f"The asset {min(missing)} has just been deleted.", param=param)


def delete_asset(asset: Asset) -> None:
    """Delete an asset and its files, unless an unfinished job or a protecting relation needs it."""
    try:
        with transaction.atomic():
            # The lock makes a job that is being created with this asset commit first, or fail.
            if not Asset.objects.select_for_update().filter(pk=asset.pk).values_list("pk"):
                return
            if Job.objects.filter(inputs=asset, finished_at=None).exists():
                raise ApiError("conflict", "A job that has not finished needs this asset.")
            Asset.objects.filter(pk=asset.pk).delete()
            transaction.on_commit(lambda: storage.remove(asset.name, asset.cover_name))
    except IntegrityError:
        raise ApiError("conflict", "A resource needs this asset. Change or delete the resource first.") from None
