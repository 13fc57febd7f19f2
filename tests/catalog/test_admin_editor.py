import json

import pytest

from catalog.exporting import export_catalog
from catalog.models import AiModel
from catalog.saving import save_model
from tests.catalog.admin_pages import MODELS, page_of, save, staff, stored
from tests.catalog.entries import CLIP, catalog_file, clip


@pytest.fixture
def operator(load_catalog):
    load_catalog(catalog_file(CLIP))
    return staff()


def test_a_save_is_one_revision_with_its_author_and_reaches_the_api(operator, test_api):
    assert save(operator, clip(modelName="New", aliases=["Film"]), note="Renamed").status_code == 302
    assert test_api.get("models/film/capabilities").json()["modelName"] == "New"
    latest, _ = AiModel.history.all()
    assert (latest.revision, str(latest.history_user), latest.history_change_reason) == (2, "operator", "Renamed")
    assert latest.document == clip(modelName="New", aliases=["Film"])


def test_a_refused_save_keeps_what_was_typed_and_names_the_field(operator):
    entry = clip()
    entry["capabilities"]["size"]["default"] = "</textarea><b>4K"
    reply = save(operator, entry, note="Bigger")
    assert [problem.path for problem in reply.context["problems"]] == ["capabilities.size.default"]
    assert (json.loads(reply.context["text"]), reply.context["note"]) == (entry, "Bigger")
    assert "</textarea><b>" not in reply.text
    assert stored() == CLIP


def test_text_that_is_not_json_is_kept_too(operator):
    reply = operator.post(f"{MODELS}add/", {"document": '{"modelId": "half'})
    assert reply.context["text"] == '{"modelId": "half'
    assert "not valid JSON" in reply.text


def test_the_second_of_two_editors_is_told_and_overwrites_only_by_choice(operator):
    save(staff("first"), clip(modelName="Theirs"))
    for attempt in ({}, {"revision": ""}, {"overwrite": 1}):
        reply = save(operator, clip(description="Mine"), **attempt)
        assert "first changed this model" in reply.text
        assert json.loads(reply.context["text"]) == clip(description="Mine")
        assert stored() == clip(modelName="Theirs")
    save(operator, clip(description="Mine"), overwrite=2)
    assert stored() == clip(description="Mine")


def test_an_edit_of_a_model_that_was_deleted_meanwhile_is_not_lost(operator):
    url = page_of("clip")
    AiModel.objects.all().delete()
    reply = operator.post(url, {"document": json.dumps(CLIP), "revision": 1})
    assert json.loads(reply.context["text"]) == CLIP
    assert f'action="{MODELS}add/"' in reply.text


def test_a_duplicate_gets_a_free_id_and_keeps_the_vendors(operator):
    entry = clip()
    del entry["routes"][0]["upstreamModel"]
    save(operator, entry)
    for _ in range(2):
        text = operator.get(f"{MODELS}add/?copy={AiModel.objects.get(model_id='clip').pk}").context["text"]
        operator.post(f"{MODELS}add/", {"document": text})
    assert stored("clip-copy-2")["capabilities"] == CLIP["capabilities"]
    assert stored("clip-copy")["routes"][0]["upstreamModel"] == "clip"


def test_every_shipped_model_saved_untouched_is_unchanged(shipped_catalog):
    client, before, revisions = staff(), export_catalog(), AiModel.history.count()
    for entry in before["models"]:
        reply = client.post(page_of(entry["modelId"]), {"document": json.dumps(entry), "revision": 1})
        assert reply.status_code == 302, entry["modelId"]
    assert (export_catalog(), AiModel.history.count()) == (before, revisions)


def test_the_preview_is_what_the_api_publishes_with_a_price(operator, live_api):
    fields = {"document": json.dumps(CLIP), "pk": AiModel.objects.get().pk, "aiParams": '{"size": "1080P"}'}
    preview = operator.post(f"{MODELS}preview/", fields).json()
    assert preview["problems"] == []
    assert preview["contract"] == live_api.get("models/clip/capabilities").json()
    assert preview["outcome"]["options"]["duration"] == ["8"]
    assert preview["outcome"]["prices"][0]["price"] == "3.2 credits"


def test_an_unfinished_model_is_previewed_as_far_as_it_goes(operator):
    entry = clip(modelId="", aliases=[], routes=[{"price": {"unit": "second"}}])
    preview = operator.post(f"{MODELS}preview/", {"document": json.dumps(entry)}).json()
    assert {problem["path"] for problem in preview["problems"]} == {
        "modelId",
        "routes.0.provider",
        "routes.0.price.credits",
    }
    assert preview["contract"]["capabilities"]["size"]["values"] == ["720P", "1080P"]


def test_the_flag_of_an_unpriced_model_goes_with_its_first_price(operator):
    entry = {
        "modelId": "auto",
        "modelType": 1,
        "routes": [{"provider": "acme", "price": {"unit": "request", "credits": 0}}],
    }
    model = save_model(entry, needs_price=True).model
    assert save_model(entry | {"modelName": "Auto"}, model).model.needs_price
    assert list(operator.get(f"{MODELS}?state=needs_price").context["cl"].result_list) == [model]
    entry["routes"][0]["price"]["credits"] = 1
    assert not save_model(entry, model).model.needs_price
