import pytest

from catalog import registry
from catalog.exporting import export_catalog
from catalog.models import AiModel
from tests.catalog.admin_pages import MODELS, page_of, staff, stored
from tests.catalog.entries import ACME, CLIP, acme, catalog_file, clip


@pytest.fixture(autouse=True)
def models(load_catalog, monkeypatch):
    monkeypatch.setenv("KEYED_KEY", "sk-private")
    route = CLIP["routes"][0]
    load_catalog(
        catalog_file(
            CLIP,
            clip(modelId="ready", aliases=[], modelName="<u>Ready</u>", routes=[route | {"provider": "keyed"}]),
            clip(modelId="retired", aliases=[], routes=[route | {"retiresOn": "2020-01-01", "upstreamModel": "old"}]),
            {"modelId": "bare", "modelType": 1},
            {"modelId": "off", "modelType": 1, "active": False},
            providers=[ACME, acme(name="keyed", aliases=[], apiKeyEnv="KEYED_KEY")],
        )
    )


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("q=CLIP-1.0", ["clip"]),
        ("q=old", ["retired"]),
        ("model_type__exact=1", ["bare", "off"]),
        ("state=ready", ["ready"]),
        ("state=no_key", ["clip"]),
        ("state=retired", ["retired"]),
        ("state=no_route", ["bare"]),
        ("state=off", ["off"]),
    ],
)
def test_search_and_filters(query, found):
    assert [row.model_id for row in staff().get(f"{MODELS}?{query}").context["cl"].result_list] == found


def test_rows_show_names_as_text_with_prices():
    page = staff().get(MODELS).text
    assert "&lt;u&gt;Ready" in page
    assert "0.2–0.4 / second" in page


def test_a_model_broken_outside_the_admin_is_flagged_and_opens():
    AiModel.objects.filter(model_id="clip").update(capabilities={"size": {"values": 7}}, aliases=5)
    registry.forget()
    client = staff()
    assert ">Broken</span>" in client.get(MODELS).text
    assert ">Broken</span>" in client.get(page_of("clip")).text


def test_actions_switch_off_and_export_the_selection():
    client, selection = staff(), {"_selected_action": [AiModel.objects.get(model_id="clip").pk]}
    assert client.post(MODELS, {"action": "export_selected", **selection}).json() == catalog_file(CLIP)
    client.post(MODELS, {"action": "switch_off", **selection})
    assert stored() == clip(active=False)


def test_a_viewer_sees_no_key_and_changes_nothing():
    viewer, before = staff(actions=["view"]), export_catalog()
    for url in (MODELS, f"{MODELS}export/", page_of("ready"), page_of("ready", "history")):
        reply = viewer.get(url)
        assert (reply.status_code, "sk-private" in reply.text) == (200, False)
    revert = page_of("clip", f"history/{AiModel.history.get(model_id='clip').pk}")
    for url in (*(f"{MODELS}{page}/" for page in ("add", "draft", "import")), page_of("clip"), revert):
        assert viewer.post(url, {"document": '{"modelId": "x", "modelType": 1}', "revision": 1}).status_code == 403
    viewer.post(MODELS, {"action": "switch_off", "_selected_action": AiModel.objects.values_list("pk", flat=True)})
    assert export_catalog() == before


def test_staff_without_permissions_see_nothing():
    outsider = staff(actions=[])
    for page in ("", "export/", "deleted/", "preview/", "token/"):
        assert outsider.post(MODELS + page).status_code == 403
    assert outsider.get(page_of("clip")).status_code == 403
