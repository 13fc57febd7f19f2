"""A model's revisions, each of which holds the whole model."""

from copy import deepcopy
from typing import Any

from catalog.models import AiModel
from providers.models import Provider


def hold_whole_model(instance: AiModel, history_instance: Any, **_: Any) -> None:
    # `save_model` stores the routes just after the model, since a new model has no key for them before.
    routes = vars(instance).get("saving_routes")
    if routes is None:
        routes = list(instance.routes.select_related("provider"))
    history_instance.document = instance.document(routes)
    history_instance.provider_ids = [route.provider_id for route in routes]


def restorable_document(record: Any) -> dict[str, Any]:
    """A revision's entry, with its providers under the names that they have today."""
    document = deepcopy(record.document)
    names = dict(Provider.objects.filter(pk__in=record.provider_ids).values_list("pk", "name"))
    for route, provider_id in zip(document.get("routes", ()), record.provider_ids, strict=True):
        route["provider"] = names.get(provider_id, route["provider"])
    return document
