import pytest

from catalog.models import AiModel
from providers.models import Provider
from tests.catalog.admin_pages import MODELS, page_of, save, staff, stored
from tests.catalog.entries import CLIP, catalog_file, clip


@pytest.fixture
def operator(load_catalog):
    load_catalog(catalog_file(CLIP))
    return staff()


def revert(client, *, seen):
    return client.post(page_of("clip", f"history/{AiModel.history.get(revision=1).pk}"), {"revision": seen})


def test_history_shows_who_changed_what(operator):
    entry = clip(modelName="<i>New</i>")
    entry["routes"][0]["price"]["tiers"][0]["credits"] = 0.5
    save(operator, entry)
    reply = operator.get(page_of("clip", "history"))
    assert [(each.label, each.before, each.after) for each in reply.context["revisions"][0]["differences"]] == [
        ("Model name", '"短片生成"', '"<i>New</i>"'),
        ("Route 1 › Price › Tier 1 › Credits", "0.4", "0.5"),
    ]
    assert "by operator" in reply.text
    assert "<i>New" not in reply.text


def test_a_revert_restores_routes_and_aliases_and_leaves_the_provider_alone(operator):
    save(operator, {"modelId": "clip", "modelType": 2})
    Provider.objects.update(name="renamed", base_url="https://moved.example")
    assert revert(operator, seen=2).status_code == 302
    assert stored() == clip(routes=[CLIP["routes"][0] | {"provider": "renamed"}])
    assert Provider.objects.get().base_url == "https://moved.example"
    assert AiModel.history.first().history_change_reason == "Reverted to revision 1"


def test_a_revert_does_not_undo_a_change_that_its_operator_has_not_seen(operator):
    save(operator, clip(modelName="Second"))
    save(operator, clip(modelName="Third"), revision=2)
    assert "Not reverted" in revert(operator, seen=2).text
    assert stored()["modelName"] == "Third"


def test_a_revision_that_no_longer_fits_is_refused_with_the_cause(operator):
    save(operator, clip(routes=[]))
    Provider.objects.all().delete()
    assert [problem.path for problem in revert(operator, seen=2).context["problems"]] == ["routes.0.provider"]


def test_a_deleted_model_can_be_restored_whole(operator):
    operator.post(page_of("clip", "delete"), {"post": "yes"})
    [row] = operator.get(f"{MODELS}deleted/").context["rows"]
    assert str(row["deletion"].history_user) == "operator"
    operator.post(f"{MODELS}add/", {"document": operator.get(f"{MODELS}add/?version={row['last'].pk}").context["text"]})
    assert stored() == CLIP
