"""Calls every operation on a test key, with each of its examples, and holds the replies against the schema."""

import copy
from functools import cache
from urllib.parse import parse_qsl, urlsplit

import pytest
import schemathesis

from tests import samples
from tests.openapi import belongings
from tests.openapi.document import CHECKS, document, operations
from tests.server import Server, wait_until


@pytest.fixture(scope="module")
def server():
    with Server() as server:
        server.start("--workers", "1")
        wait_until(lambda: server.client("").get("/readyz").ok, what="the worker")
        yield server


@pytest.fixture(scope="module")
def api(server):
    return server.client(server.test_key)


@pytest.fixture(scope="module")
def idle_api(server):
    """A user who never starts a job, so that nothing is ever posted to an example's webhook."""
    return server.client(server.create_key("idle", "--test"))


@pytest.fixture(scope="module")
def closed_schema():
    """The schema, with replies that may hold no field which it leaves out."""
    closed = copy.deepcopy(document())
    for name, schema in closed["components"]["schemas"].items():
        if "properties" in schema and not name.endswith(("Request", "Chunk")):
            schema.setdefault("additionalProperties", False)
    return schemathesis.openapi.from_dict(closed)


def ended_video(api, prompt="A kite"):
    return api.ended(belongings.video_job(api, prompt))["jobId"]


shared_video = cache(ended_video)
shared_conversation = cache(belongings.conversation)


def parameters_for(operation, api):
    """Real values for the required parameters that have no example."""
    changes = operation.method in ("PATCH", "DELETE")
    video = ended_video if changes else shared_video
    makers = {
        "id": lambda: belongings.asset(api)["assetId"],
        "conversationId": lambda: (belongings.conversation if changes else shared_conversation)(api)["conversationId"],
        "resourceId": lambda: belongings.resource(api)["resourceId"],
        "storyboardId": lambda: belongings.storyboard(api)["resourceId"],
        "webhookId": lambda: belongings.webhook(api)["webhookId"],
        **dict.fromkeys(["jobId", "video_id", "task_id", "taskid"], lambda: video(api)),
    }
    match operation.id:
        case "jobs_cancel":
            return {"jobId": belongings.video_job(api, "[sandbox:slow]")}
        case "jobs_retry":
            return {"jobId": ended_video(api, "[sandbox:fail]")}
        case "assets_download" | "assistant_saved_image":
            make = belongings.asset if operation.id == "assets_download" else belongings.saved_image
            link = urlsplit(make(api)["url"])
            return {"file": link.path.rpartition("/")[2], **dict(parse_qsl(link.query))}
    return {
        each["name"]: next(iter(each["examples"].values()))["value"] if "examples" in each else makers[each["name"]]()
        for each in operation.spec.get("parameters", ())
        if each.get("required")
    }


def body_for(operation, server, api):
    """What no example can hold: a file, a password, or something that the server gave."""
    login = {"username": "admin", "password": server.admin_password}
    match operation.id:
        case "assets_create":
            return {"files": {"file": samples.image()}}
        case "log_in":
            return {"json": login}
        case "refresh_token":
            return {"json": {"refresh": belongings.made(api.post("/api/v1/auth/token", json=login))["refresh"]}}
        case "llmage_task":
            return {"json": {"taskid": shared_video(api)}}
    assert "requestBody" not in operation.spec, "It needs an example"
    return {}


def every_call():
    for operation in operations():
        bodies = operation.spec.get("requestBody", {}).get("content", {}).values()
        examples = {name: each["value"] for body in bodies for name, each in body.get("examples", {}).items()}
        for name, example in examples.items() or [("", None)]:
            yield pytest.param(operation, example, id=f"{operation.id} {name}".strip())


def check(closed_schema, operation, reply, **path_parameters):
    case = closed_schema[operation.path][operation.method].Case(path_parameters=path_parameters)
    case.validate_response(reply, checks=schemathesis.checks.CHECKS.get_by_names(CHECKS))


@pytest.mark.parametrize(("operation", "example"), list(every_call()))
def test_the_call_succeeds_as_the_schema_says(operation, example, server, api, idle_api, closed_schema):
    api = idle_api if operation.id.startswith("webhooks") else api
    values = parameters_for(operation, api)
    query = {name: value for name, value in values.items() if f"{{{name}}}" not in operation.path}
    body = body_for(operation, server, api) if example is None else {"json": example}

    reply = api.request(operation.method, operation.path.format(**values), params=query, **body)

    assert 200 <= reply.status_code < 300, reply.text
    assert 'data: {"error"' not in reply.text
    check(closed_schema, operation, reply, **values)


def test_every_shipped_model_fits_the_schema(api, closed_schema):
    listing = next(operation for operation in operations() if operation.id == "models_list")

    check(closed_schema, listing, api.get("models?pageSize=100"))


def test_streamed_images_fit_the_schema(api, closed_schema):
    drawing = next(operation for operation in operations() if operation.id == "openai_images_generate")
    reply = api.post(drawing.path, json={"model": belongings.IMAGE_MODEL, "prompt": "A kite", "stream": True})

    assert reply.text.startswith("event: image_generation.completed")
    check(closed_schema, drawing, reply)


def test_the_check_notices_a_reply_that_breaks_the_schema(api, closed_schema):
    credits = next(operation for operation in operations() if operation.id == "credits_retrieve")

    with pytest.raises(schemathesis.errors.FailureGroup):
        check(closed_schema, credits, api.get("jobs"))
