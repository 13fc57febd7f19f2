import json

import pytest

from catalog import registry
from catalog.exporting import export_catalog
from catalog.importing import import_catalog
from catalog.models import AiModel
from catalog.shipped import add_shipped_entries
from providers.models import Provider
from tests.catalog.entries import CLIP, acme, catalog_file, clip


@pytest.fixture
def ship(db, settings, tmp_path):
    settings.GESSO_CATALOG_DIR = tmp_path
    (tmp_path / "providers.json").write_text(json.dumps(catalog_file()))

    def ship(*models):
        (tmp_path / "models.json").write_text(json.dumps({"version": 1, "models": models}))
        return [change.name for change in add_shipped_entries()]

    return ship


def test_entries_are_added_once_and_a_later_start_costs_one_query(ship, django_assert_num_queries):
    assert ship(CLIP) == ["acme", "clip"]
    assert export_catalog() == catalog_file(CLIP)
    with django_assert_num_queries(1):
        assert ship(CLIP) == []


def test_an_edit_stays(ship):
    ship(CLIP)
    mine = catalog_file(clip(modelName="Mine"), providers=[acme(baseUrl="https://relay.example")])
    import_catalog(mine)
    assert ship(CLIP) == []
    assert export_catalog() == mine


def test_a_deletion_stays_and_a_newer_model_loses_its_route_to_a_deleted_provider(ship):
    ship(CLIP)
    AiModel.objects.all().delete()
    Provider.objects.all().delete()
    assert ship(CLIP, clip(modelId="clip-2", aliases=[])) == ["clip-2"]
    assert registry.current().model("clip-2").routes == ()


def test_names_that_an_operator_has_taken_are_skipped(ship):
    import_catalog(catalog_file({"modelId": "mine", "modelType": 1, "aliases": ["CLIP", "film-1"]}))
    assert ship(CLIP, clip(modelId="film", aliases=["Film-1", "movie"])) == ["film"]
    assert registry.current().model("clip").model_id == "mine"
    assert registry.current().model("film").aliases == ("movie",)


def test_an_import_takes_a_shipped_alias_and_says_so(ship):
    ship(CLIP)
    given_up, added = import_catalog({"version": 1, "models": [{"modelId": "clip-1.0", "modelType": 1}]})
    assert (given_up.name, str(given_up.differences[0])) == ("clip", 'aliases: ["Clip-1.0"] -> (none)')
    assert registry.current().model("Clip-1.0").model_id == added.name == "clip-1.0"
