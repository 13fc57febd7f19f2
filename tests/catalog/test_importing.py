import json

import pytest

from accounts.models import User
from catalog import registry
from catalog.exporting import export_catalog
from catalog.importing import import_catalog
from catalog.models import AiModel
from catalog.parsing import CatalogError
from providers.changes import save_provider
from providers.models import Provider
from tests.catalog.entries import ACME, CLIP, acme, catalog_file, clip

pytestmark = pytest.mark.django_db


def actions(changes):
    return [(change.name, change.action) for change in changes]


def refusal(document, **options):
    before = export_catalog()
    with pytest.raises(CatalogError) as caught:
        import_catalog(document, **options)
    assert export_catalog() == before
    return {problem.path: problem.message for problem in caught.value.problems}


@pytest.mark.parametrize(
    ("adapter", "key", "wrong", "right"),
    [
        ("newapi", "task_style", "native", "generic"),
        ("newapi", "channel", ["vidu"], "vidu"),
        ("gemini", "api", "interaction", "interactions"),
        ("fal", "size_style", "tiers", "tier"),
    ],
)
def test_a_word_that_the_adapter_lacks_is_refused_with_those_that_it_has(adapter, key, wrong, right):
    def file_with(word):
        model = clip(routes=[CLIP["routes"][0] | {"config": {key: word}}])
        return catalog_file(model, providers=[acme(adapter=adapter)])

    [(path, message)] = refusal(file_with(wrong)).items()
    assert path.endswith(f"config.{key}")
    assert right in message
    assert ("clip", "added") in actions(import_catalog(file_with(right)))


def test_an_export_is_what_was_imported_and_imports_back_unchanged():
    assert actions(import_catalog(catalog_file(CLIP))) == [("acme", "added"), ("clip", "added")]
    assert export_catalog() == catalog_file(CLIP)
    assert actions(import_catalog(export_catalog())) == [("acme", "unchanged"), ("clip", "unchanged")]
    assert AiModel.history.count() == Provider.history.count() == 1


def test_an_update_replaces_the_model_of_that_id_in_any_case_and_lists_the_fields():
    import_catalog(catalog_file(CLIP, {"modelId": "other", "modelType": 1}))
    changed = clip(modelId="Clip", aliases=[])
    changed["routes"][0]["price"]["credits"] = 0.3
    [change] = import_catalog(catalog_file(changed, providers=()))
    assert sorted(map(str, change.differences)) == [
        'aliases: ["Clip-1.0"] -> (none)',
        'modelId: "clip" -> "Clip"',
        "routes.0.price.credits: 0.2 -> 0.3",
    ]
    assert [model.model_id for model in registry.current().models] == ["other", "Clip"]


def test_a_dry_run_reports_and_changes_nothing():
    assert actions(import_catalog(catalog_file(CLIP), dry_run=True)) == [("acme", "added"), ("clip", "added")]
    assert export_catalog() == catalog_file(providers=())


def test_every_problem_names_its_entry_and_field_and_nothing_is_imported():
    bad = clip(modelId="bad", aliases=[])
    bad["capabilities"]["size"]["default"] = "4K"
    lost = {"modelId": "lost", "modelType": 2, "routes": [{"provider": "nobody", "price": CLIP["routes"][0]["price"]}]}
    problems = refusal(catalog_file(CLIP, bad, lost, {"modelType": 2}, 7, providers=[acme(baseUrl="ftp://x")]))
    assert set(problems) >= {
        "provider acme: baseUrl",
        "model bad: capabilities.size.default",
        "model lost: routes.0.provider",
        "model number 4: modelId",
        "model number 5",
    }
    assert not [path for path in problems if path.startswith("model clip")]


@pytest.mark.parametrize(
    ("document", "path"),
    [
        ({"models": []}, "version"),
        ({"version": 2}, "version"),
        ({"version": 1, "modles": []}, "modles"),
        ({"version": 1, "models": {"modelId": "clip"}}, "models"),
        (catalog_file(CLIP, clip(modelId="CLIP", aliases=[])), "model CLIP: modelId"),
        (catalog_file(CLIP, clip(modelId="clip-1.0", aliases=[])), "model clip-1.0: modelId"),
        (catalog_file(CLIP, clip(modelId="two", aliases=["CLIP"])), "model two: aliases.0"),
        (catalog_file(clip(model_name="Twice")), "model number 1: modelName"),
        (catalog_file(clip(modelName="x" * 201)), "model clip: modelName"),
        (catalog_file(providers=[ACME, ACME]), "provider acme: name"),
        (catalog_file(providers=[acme(adapter="telex")]), "provider acme: adapter"),
        (catalog_file(providers=[acme(apiKey="sk-1")]), "provider acme: apiKey"),
        (catalog_file(providers=[acme(active="no")]), "provider acme: active"),
        (catalog_file(providers=[acme(maxConcurrency=-1)]), "provider acme: maxConcurrency"),
        (catalog_file(providers=[acme(requestsPerMinute=10**30)]), "provider acme: requestsPerMinute"),
        (catalog_file(providers=[acme(apiKeyEnv="gesso_secret_key")]), "provider acme: apiKeyEnv"),
    ],
)
def test_a_faulty_file_is_refused(document, path):
    assert list(refusal(document)) == [path]


def test_a_route_may_name_a_stored_provider_by_its_alias():
    import_catalog(catalog_file())
    entry = clip()
    entry["routes"][0]["provider"] = "顶点"
    import_catalog(catalog_file(entry, providers=()))
    assert export_catalog() == catalog_file(CLIP)


def test_an_alias_can_move_between_the_models_of_one_file():
    import_catalog(catalog_file(CLIP))
    import_catalog(catalog_file(clip(modelId="newer"), clip(aliases=[])))
    assert registry.current().model("CLIP-1.0").model_id == "newer"


def test_the_alias_of_a_model_outside_the_file_is_not_taken():
    import_catalog(catalog_file(CLIP))
    assert "the model clip" in refusal(catalog_file(clip(modelId="newer")))["model newer: aliases.0"]


def test_only_a_superuser_changes_providers():
    import_catalog(catalog_file())
    operator = User.objects.create(username="operator", is_staff=True)
    moved = catalog_file(CLIP, providers=[acme(baseUrl="https://elsewhere.example")])
    assert "superuser" in refusal(moved, user=operator)["provider acme: baseUrl"]
    assert "superuser" in refusal(catalog_file(providers=[acme(name="new")]), user=operator)["provider new"]
    assert actions(import_catalog(catalog_file(CLIP), user=operator)) == [("acme", "unchanged"), ("clip", "added")]
    assert AiModel.history.get().history_user == operator


def test_a_stored_key_is_never_exported_and_does_not_follow_a_new_origin():
    import_catalog(catalog_file())
    save_provider(Provider.objects.get(), user=None, new_key="sk-private")
    assert json.dumps(export_catalog()) == json.dumps(catalog_file())

    import_catalog(catalog_file(providers=[acme(baseUrl="https://acme.example/v4")]))
    assert Provider.objects.get().spec().api_key == "sk-private"
    [change] = import_catalog(catalog_file(providers=[acme(baseUrl="https://acme.example:8443/v4")]))
    assert "key is cleared" in change.note
    assert Provider.objects.get().spec().api_key == ""


@pytest.mark.parametrize(
    ("name", "typed"), [("aspect_ratio", "16:9 9:16"), ("aspect_ratio", "9:16;1:1"), ("size", "720P, 1080P")]
)
def test_a_list_typed_as_one_value_is_refused(name, typed):
    model = {"modelId": "clip", "modelType": 3, "capabilities": {name: {"values": [typed]}}}

    [message] = refusal(catalog_file(model)).values()
    assert message.startswith(f'"{typed}" is not a')
