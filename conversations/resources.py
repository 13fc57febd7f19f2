"""Finding, saving and deleting a caller's resources."""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.db import transaction

from accounts.callers import Caller
from accounts.models import User
from conversations.models import Relation, Resource
from core.errors import ApiError
from generation.media.assets import lock_assets, owned_asset
from generation.media.links import asset_id_of, stored_url_of
from generation.media.references import check_asset, intern


def owned_resources(caller: Caller, ids: Iterable[str], *, param: str) -> dict[str, Resource]:
    """The resources by their ids as spelled, in order. It is a 404 unless each is the caller's."""
    keys = {spelled: _uuid_or_none(spelled) for spelled in ids}
    found = Resource.objects.filter(user_id=caller.user_id).in_bulk([key for key in keys.values() if key])
    for spelled, key in keys.items():
        if key not in found:
            raise ApiError("not_found", f"No resource of yours has the id {spelled}.", param=param)
    return {spelled: found[key] for spelled, key in keys.items()}


def image_of(resource: Resource) -> str:
    """Its image in the stored form of a reference; empty if it has none."""
    return stored_url_of(resource.asset_id) if resource.asset_id else resource.external_url


def image_fields(caller: Caller, url: str | None, asset_id: str | None) -> dict[str, Any]:
    """The columns for an image that is given by URL, by asset id, by both if they agree, or not at all."""
    by_id = stored_url_of(owned_asset(caller, asset_id, param="assetId").pk) if asset_id else ""
    by_url = intern(caller, url, param="imageUrl") if url else ""
    if by_id and by_url and by_id != by_url:
        raise ApiError("invalid_request", "imageUrl and assetId name different images. Send one.", param="imageUrl")
    own_id = asset_id_of(by_id or by_url)
    if own_id is None:
        return {"asset": None, "external_url": by_url}
    param = "assetId" if asset_id else "imageUrl"
    asset = owned_asset(caller, own_id, param=param)
    check_asset(asset, role="reference_image", limits={}, param=param)
    return {"asset": asset, "external_url": ""}


@transaction.atomic
def save_resource(
    caller: Caller, existing: Resource | None, *, related_ids: list[str] | None = None, **fields: Any
) -> Resource:
    """Create a resource, or change the given fields of one."""
    _take_turn(caller)
    resource = _current(caller, existing) if existing else Resource(user_id=caller.user_id, test=True)
    for name, value in fields.items():
        setattr(resource, name, value)
    resource.test &= caller.test
    if fields.get("asset"):
        lock_assets([fields["asset"]], param="assetId")
    resource.save()
    if related_ids is not None:
        targets = dict.fromkeys(owned_resources(caller, related_ids, param="relatedIds").values())
        resource.relations.all().delete()
        Relation.objects.bulk_create(
            Relation(source=resource, target=target, position=position) for position, target in enumerate(targets)
        )
    return resource


@transaction.atomic
def delete_resource(caller: Caller, resource: Resource) -> None:
    """Its asset stays, and so do the messages that mentioned it."""
    _take_turn(caller)
    _current(caller, resource).delete()


def _take_turn(caller: Caller) -> None:
    """Resources name each other, so one user's changes go one at a time."""
    User.objects.select_for_update(no_key=True).get(pk=caller.user_id)


def _current(caller: Caller, resource: Resource) -> Resource:
    (current,) = owned_resources(caller, [str(resource.pk)], param="resourceId").values()
    caller.require_may_change(made_in_test=current.test)
    return current


def _uuid_or_none(text: str) -> UUID | None:
    try:
        return UUID(text)
    except ValueError:
        return None
