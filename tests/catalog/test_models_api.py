import pytest
from drf_spectacular.generators import SchemaGenerator

from catalog.parameters import PARAMETERS

FILM = {
    "modelId": "maker/film-1.5",
    "modelName": "Film",
    "aliases": ["Film"],
    "modelType": 3,
    "capabilities": {
        "size": ["720P", "1080P"],
        "seconds": ["4", "8"],
        "constraints": [{"when": {"size": ["1080P"]}, "allow": {"duration": ["8"]}}],
    },
    "config": {"timeout": 123},
    "routes": [
        {"provider": "east", "upstreamModel": "private-id", "price": {"unit": "second", "credits": 0.2}},
        {"provider": "west", "price": {"unit": "second", "credits": 0.1}},
    ],
}


@pytest.fixture(autouse=True)
def catalog(load_catalog, monkeypatch):
    monkeypatch.setenv("WEST_KEY", "secret")
    providers = [
        {"name": name, "adapter": "ark", "baseUrl": f"https://{name}.test", "apiKeyEnv": f"{name.upper()}_KEY"}
        for name in ("east", "west")
    ]
    others = [{"modelId": "sketch", "modelType": 2}, {"modelId": "old", "modelType": 2, "active": False}]
    load_catalog({"providers": providers, "models": [FILM, *others]})


def test_the_list_is_paged_and_filtered_and_holds_only_active_models(test_api):
    def listed(query):
        page = test_api.get(f"models?{query}").json()
        return [item["modelId"] for item in page["items"]], page["total"]

    assert listed("") == (["sketch", "maker/film-1.5"], 2)
    assert listed("page=2&pageSize=1") == (["maker/film-1.5"], 2)
    assert listed("modelType=2") == (["sketch"], 1)
    error = test_api.get("models?modelType=9").json()["error"]
    assert (error["code"], error["param"]) == ("invalid_request", "modelType")


@pytest.mark.parametrize("name", ["maker/film-1.5", "MAKER%2Ffilm-1.5", "film"])
@pytest.mark.parametrize("ending", ["", "/", "/capabilities", "/capabilities/"])
def test_a_model_is_found_by_any_of_its_names(test_api, name, ending):
    model = test_api.get(f"models/{name}{ending}").json()

    assert (model["modelId"], model["modelName"], model["modelType"]) == ("maker/film-1.5", "Film", 3)
    assert model["capabilities"]["duration"] == {"supported": True, "values": ["4", "8"]}
    assert model["constraints"] == FILM["capabilities"]["constraints"]


def test_a_model_shows_its_routes_but_no_config(live_api):
    reply = live_api.get("models/film")

    assert [(r["provider"], r["available"], r["price"]["credits"]) for r in reply.json()["routes"]] == [
        ("east", False, 0.2),
        ("west", True, 0.1),
    ]
    assert [word for word in (b"123", b"private-id", b"secret", b"west.test") if word in reply.content] == []


@pytest.mark.parametrize("path", ["models/nothing", "models/old/capabilities"])
def test_an_unknown_or_inactive_model_is_not_found(test_api, path):
    reply = test_api.get(path)

    assert (reply.status_code, reply.json()["error"]["code"]) == (404, "model_not_found")


def test_a_key_is_needed(client):
    assert client.get("/api/v1/ai/models").status_code == 401


def test_availability_depends_on_the_caller(test_api, live_api):
    def available(api, **options):
        return [item["available"] for item in api.get("models", **options).json()["items"]]

    assert available(live_api) == [False, True]
    assert available(test_api) == available(live_api, headers={"Gesso-Test-Mode": "true"}) == [True, True]


@pytest.mark.parametrize("path", ["models", "models/sketch", "models/sketch/capabilities"])
def test_an_etag_holds_until_the_answer_changes(test_api, live_api, load_catalog, path):
    etag = test_api.get(path)["ETag"]
    cached = {"If-None-Match": etag}

    reply = test_api.get(path, cached)
    assert (reply.status_code, reply.content, reply["ETag"]) == (304, b"", etag)
    assert live_api.get(path, cached).status_code == 200
    load_catalog({"models": [{"modelId": "sketch", "modelType": 2, "capabilities": {"seed": True}}]})
    assert test_api.get(path, cached).status_code == 200


def test_resolve_is_a_free_dry_run(live_api):
    reply = live_api.post("models/maker/film-1.5/resolve", {"aiParams": {"resolution": "1080p", "quality": "hd"}})

    assert reply.json() == {
        "aiParams": {"size": "1080P", "duration": "8"},
        "options": {"size": ["720P", "1080P"], "duration": ["8"]},
        "warnings": ["quality was dropped, because this model does not take it."],
        "estimatedCredits": 0.8,
    }
    assert live_api.credits() == {"balance": 100, "held": 0, "spent": 0}


def test_with_no_usable_route_resolve_prices_by_the_first_and_warns(live_api):
    answer = live_api.post("models/film/resolve", {"provider": {"only": ["east"]}}).json()

    assert answer["estimatedCredits"] == 0.8
    [warning] = answer["warnings"]
    assert "set EAST_KEY" in warning


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ("{", 400, "invalid_request"),
        ({"aiParams": []}, 400, "invalid_request"),
        ({"aiParams": {"duration": 10**400}}, 422, "invalid_parameter"),
        ({"aiParams": {"size": "1080P", "duration": 4}}, 422, "constraint_violation"),
        ({"provider": {"only": ["east"], "ignore": ["east"]}}, 422, "provider_conflict"),
    ],
)
def test_resolve_refuses_what_a_job_would(test_api, body, status, code):
    reply = test_api.post("models/film/resolve", body)

    assert (reply.status_code, reply.json()["error"]["code"]) == (status, code)


def test_the_schema_follows_the_table_of_parameters():
    schemas = SchemaGenerator(urlconf="catalog.urls").get_schema(public=True)["components"]["schemas"]

    assert schemas["Capabilities"]["required"] == [parameter.name for parameter in PARAMETERS]
    assert schemas["AiParams"]["properties"]["generateAudio"]["type"] == "boolean"
