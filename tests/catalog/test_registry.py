from types import SimpleNamespace

import pytest
from django.db import IntegrityError, connection, transaction
from django.db.models import ProtectedError

from catalog import registry
from catalog.importing import import_catalog
from catalog.models import AiModel, Route
from core.errors import ApiError
from providers.models import Provider
from tests.catalog.entries import CLIP, catalog_file


@pytest.fixture(autouse=True)
def clock(db, monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(registry, "time", clock)
    import_catalog(catalog_file(CLIP, {"modelId": "chat", "modelType": 1}))
    registry.current()
    yield clock
    registry.forget()


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)


def test_an_id_or_alias_matches_in_any_case():
    assert registry.current().model("CLIP") is registry.current().model("clip-1.0")


def test_a_model_that_is_switched_off_is_not_found_and_names_its_successor():
    import_catalog(catalog_file(CLIP | {"active": False, "successor": "clip-2"}))
    with pytest.raises(ApiError, match="clip-2") as caught:
        registry.current().model("clip")
    assert caught.value.code == "model_not_found"
    assert [model.model_id for model in registry.current().models] == ["chat"]


def test_an_unchanged_catalog_costs_one_query_each_half_second(clock, django_assert_num_queries):
    first = registry.current()
    with django_assert_num_queries(1):
        for clock.now in (0.1, 0.4, 0.5, 0.9):
            assert registry.current() is first


@pytest.mark.parametrize(
    ("write", "shows"),
    [
        (lambda: AiModel.objects.update(model_name="New"), lambda model: model.name == "New"),
        (lambda: Route.objects.update(upstream_model="v2"), lambda model: model.routes[0].upstream_model == "v2"),
        (lambda: sql("DELETE FROM catalog_route"), lambda model: not model.routes),
        (lambda: sql("UPDATE providers_provider SET active = FALSE"), lambda m: not m.routes[0].provider.active),
    ],
)
def test_a_write_that_sends_no_signal_shows_within_half_a_second(clock, write, shows):
    write()
    assert not shows(registry.current().model("clip"))
    clock.now += 0.5
    assert shows(registry.current().model("clip"))


def test_an_edit_parses_only_its_own_model_again():
    chat = registry.current().model("chat")
    import_catalog(catalog_file(CLIP | {"modelName": "New"}))
    assert registry.current().model("clip").name == "New"
    assert registry.current().model("chat") is chat


@pytest.mark.parametrize("damage", [{"capabilities": {"size": {"values": 7}}}, {"aliases": 5}, {"model_type": 9}])
def test_a_broken_model_is_left_out_alone(clock, damage):
    AiModel.objects.filter(model_id="clip").update(**damage)
    clock.now += 1
    assert [model.model_id for model in registry.current().models] == ["chat"]
    assert list(registry.current().broken) == ["clip"]


def test_a_provider_whose_adapter_is_gone_counts_as_switched_off(clock):
    Provider.objects.update(adapter="removed")
    clock.now += 1
    assert registry.current().model("clip").routes[0].provider.unusable_because == "acme is switched off"


def test_the_database_keeps_names_unique_and_routes_whole():
    with pytest.raises(IntegrityError), transaction.atomic():
        AiModel.objects.create(model_id="CLIP-1.0", model_type=1)
    with pytest.raises(ProtectedError):
        Provider.objects.get().delete()


@pytest.mark.postgres
def test_capabilities_have_a_gin_index():
    with connection.cursor() as cursor:
        indexes = connection.introspection.get_constraints(cursor, AiModel._meta.db_table).values()
    assert [index["type"] for index in indexes if index["columns"] == ["capabilities"]] == ["gin"]
