import pytest
from django.test import Client

from conversations.models import Message, Resource
from generation.models import Job
from tests.api.routes import every_route, kind_named_by, make_belongings
from tests.conversations.storyboard import frame, new_conversation, new_resource, refusal, send

PUBLIC = {
    *("/", "/playground/messages.js", "/playground/language"),
    *("/api/docs", "/api/schema", "/healthz", "/readyz"),
    *("/api/v1/auth/token", "/api/v1/auth/token/refresh", "/admin", "/admin/login/"),
    # A saved image's name is its secret.
    "/static/ai/<str:file>",
}
ROUTES = list(every_route())
API_ROUTES = [route for route in ROUTES if route.template not in PUBLIC and not route.template.startswith("/admin/")]
#: A body that suits every route which names an object in its path.
BODY = {"title": "Mine", "content": "A kite", "prompt": "A kite", "modelId": "painter"}


@pytest.fixture
def theirs(make_api, ark):
    return make_belongings(make_api("grace", credits=100))


def test_the_walk_sees_every_kind_of_view():
    seen = set(map(str, ROUTES))

    assert {"PATCH /api/v1/ai/resources/<resourceId>", "DELETE /v1/videos/<video_id>", "GET /admin/"} <= seen


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer wrong"}])
def test_every_route_that_is_not_public_refuses_a_stranger(db, headers):
    for route in (route for route in ROUTES if route.template not in PUBLIC):
        reply = Client(headers=headers).generic(route.method, route.path(1), "{}", "application/json")

        if route in API_ROUTES:
            assert reply.status_code in (401, 403), route
        else:
            assert reply.status_code == 302, route
            assert reply.url.startswith("/admin/"), route


def test_another_users_object_is_a_404_in_every_path(live_api, make_api, theirs):
    owner = make_api("grace")
    routes = [route for route in API_ROUTES if route.parameters and kind_named_by(route) not in ("models", "media")]

    for route in routes:
        reply = live_api.request(route.method, route.path(theirs[kind_named_by(route)]), BODY)
        assert (reply.status_code, reply.json()["error"]["code"]) == (404, "not_found"), route

    # The same requests do find their objects for the owner.
    for route in sorted(routes, key=lambda route: route.method == "DELETE"):
        reply = owner.request(route.method, route.path(theirs[kind_named_by(route)]), BODY)
        assert reply.status_code != 404, route


def test_no_list_shows_another_users_objects(live_api, theirs):
    query = f"?conversationId={theirs['conversations']}"

    for route in (route for route in API_ROUTES if route.method == "GET" and not route.parameters):
        text = live_api.get(route.template).text + live_api.get(route.template + query).text
        assert not [found for found in theirs.values() if found in text], route


def test_another_users_object_is_a_404_inside_a_body_or_a_query(live_api, make_api, theirs, settings):
    settings.AI_T2V_MODEL = "clip-maker"
    path, mine = new_conversation(live_api), f"resources/{new_resource(live_api)['resourceId']}"
    link = make_api("grace").get(f"assets/{theirs['assets']}").json()["url"]
    stored, mention = f"asset:{theirs['assets']}", f"@[Mei]({theirs['resources']})"
    resource = {"resourceType": 1, "title": "Mine"}
    replies = [
        send(live_api, path, mention),
        send(live_api, path, mention, "painter"),
        live_api.post(f"{path}/generate", BODY | {"prompt": mention}),
        live_api.post("/llmage/tasks", {"taskid": theirs["jobs"]}),
        live_api.get(f"/v1/videos?after={theirs['videos']}"),
    ]
    for fields in ({"assetId": theirs["assets"]}, {"imageUrl": link}, {"relatedIds": [theirs["resources"]]}):
        replies += [live_api.post("resources", resource | fields), live_api.patch(mine, fields)]
    for url in (link, stored):
        for model, files in [
            ("painter", {"referenceImages": [url]}),
            ("painter", {"extraParams": {"image": "https://cdn.example/a", "mask": url}}),
            ("clip-maker", {"referenceImages": [frame(url, "first_frame")]}),
        ]:
            body = {"modelId": model, "prompt": "A kite", "aiParams": files}
            replies += [live_api.post(route, body) for route in ("jobs", f"{path}/generate")]
            replies.append(send(live_api, path, "A kite", model, files))
        replies += [
            live_api.post("/v1/images/edits", {"model": "painter", "prompt": "A kite", "images": [{"image_url": url}]}),
            live_api.post("/llmage/video", {"llmid": "clip-maker", "prompt": "A kite", "image1_file": url}),
            live_api.post("/ai/video/task", {"prompt": "A kite", "image": url}),
            live_api.post("/v1/videos", {"model": "clip-maker", "prompt": "A kite", "input_reference": url}),
        ]

    for reply in replies:
        assert (reply.status_code, reply.json()["error"]["code"]) == (404, "not_found"), reply.request["PATH_INFO"]
    assert (Job.objects.count(), Message.objects.count(), Resource.objects.filter(user=live_api.user).count()) == (
        1,
        2,
        1,
    )


def test_no_link_is_signed_for_an_asset_that_sits_beside_a_reference(live_api, theirs):
    entry = {"url": "https://cdn.example/a", "note": f"asset:{theirs['assets']}"}

    reply = send(live_api, new_conversation(live_api), "A kite", "painter", {"image": entry})

    assert refusal(reply) == (422, "invalid_parameter", "referenceImages")
