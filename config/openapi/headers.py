"""The credential, and the headers that many routes take or send."""

from django.conf import settings

from config.openapi.operations import Operation, operations_of
from core.json_schema import BOOLEAN, INTEGER, TEXT, Schema, component, constant

BEARER = {"type": "http", "scheme": "bearer", "description": "An API key, or the `access` token of a login."}
TAKEN = {
    "Gesso-Test-Mode": (BOOLEAN, "`true` puts a live key or a token in test mode. A test key always is."),
    "If-None-Match": (TEXT, "An earlier reply's `ETag`."),
    "Range": (TEXT, "One range, such as `bytes=0-1023`."),
}
SENT = {
    "X-Request-Id": (TEXT, "Names the request in Gesso's log. It is the request's own, if that had one."),
    "Idempotent-Replayed": (constant("true"), "The reply is that of an earlier request."),
    "Retry-After": (INTEGER, "Seconds to wait."),
    "x-should-retry": (constant("false"), "Under `/v1`, stops an OpenAI SDK from repeating the request."),
    "ETag": (TEXT, "For `If-None-Match`."),
    "Content-Range": (TEXT, "The bytes that were sent, and the file's size."),
}


def add_to(document: Schema) -> None:
    components = document["components"]
    components["securitySchemes"] = {"bearer": BEARER}
    components["headers"] = {
        name: {"schema": schema, "description": description} for name, (schema, description) in SENT.items()
    }
    for name, response in components["responses"].items():
        _sends(response, "X-Request-Id", "Retry-After" if name == "RateLimited" else "x-should-retry")
    for operation in operations_of(document):
        _describe(operation)


def _describe(operation: Operation) -> None:
    responses = operation.spec["responses"]
    for response in responses.values():
        if "$ref" not in response:
            _sends(response, "X-Request-Id")
    if operation.needs_key:
        _takes(operation, "Gesso-Test-Mode")
    if "Assistant" in operation.spec["tags"] and operation.needs_key and not settings.AI_REQUIRE_AUTH:
        operation.spec["security"].append({})
    if operation.can_spend:
        _sends(operation.successes[0], "Idempotent-Replayed")
    if "304" in responses:
        _takes(operation, "If-None-Match")
        _sends(responses["200"], "ETag")
    if "206" in responses:
        _takes(operation, "Range")
        _sends(responses["206"], "Content-Range")
        responses["416"] = component("InvalidRequest", "responses")


def _takes(operation: Operation, name: str) -> None:
    schema, description = TAKEN[name]
    parameter = {"name": name, "in": "header", "schema": schema, "description": description}
    operation.spec.setdefault("parameters", []).append(parameter)


def _sends(response: Schema, *names: str) -> None:
    response.setdefault("headers", {}).update({name: component(name, "headers") for name in names})
