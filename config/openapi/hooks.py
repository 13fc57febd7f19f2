"""The steps that SPECTACULAR_SETTINGS names."""

import json
from http import HTTPStatus
from importlib import resources
from typing import Any

from config.openapi import enums, errors, events, examples, headers, plain_routes, streams
from config.openapi.operations import Operation, operations_of
from core.json_schema import Schema

Endpoint = tuple[str, str, str, Any]

TAGS = {
    "Models": "What each model takes and costs, and a free dry run.",
    "Jobs": "An image or a video that is being made, or has been.",
    "Assets": "Uploads and results.",
    "Conversations": "Messages that can start jobs and mention resources.",
    "Resources": "Characters, scenes, props, material and storyboards, for messages to mention.",
    "Credits": "Your balance and its ledger.",
    "Webhooks": "Hear when a job ends. The events are described after the routes.",
    "Authentication": "Tokens, for a browser that should hold no key.",
    "OpenAI-compatible": "For the OpenAI SDKs, with `/v1` as their base URL.",
    "Assistant": "Chat that is routed by its intent, and a direct route for each intent.",
    "llmage": "Text and video tasks, and form fields derived from a model's capabilities.",
}
METHODS = ("POST", "GET", "PATCH", "PUT", "DELETE")


def tidy_paths(endpoints: list[Endpoint]) -> list[Endpoint]:
    """Drop the slash that routes only tolerate, and put each route before those under it."""
    trimmed = [(path.rstrip("/"), *rest) for path, *rest in endpoints]
    return sorted(trimmed, key=lambda each: (each[0].replace("{", " "), METHODS.index(each[2])))  # type: ignore[arg-type]


def complete(result: Schema, **context: Any) -> Schema:
    document = _copy_of(result)
    document["info"]["description"] = (resources.files(__package__) / "introduction.md").read_text(encoding="utf-8")
    document["tags"] = [{"name": name, "description": description} for name, description in TAGS.items()]
    document["paths"] |= _copy_of(plain_routes.PATHS)
    for part in (streams, errors, headers, events, examples):
        part.add_to(document)
    for operation in operations_of(document):
        _tidy_responses(operation)
        if not operation.path.startswith("/api/"):
            _allow_other_fields(operation, document["components"]["schemas"])
    document = enums.with_named_enums(document)
    document["components"]["schemas"] = dict(sorted(document["components"]["schemas"].items()))
    return document


def _tidy_responses(operation: Operation) -> None:
    responses = operation.spec["responses"] = dict(sorted(operation.spec["responses"].items()))
    for status, response in responses.items():
        if response.get("description") == "":
            response["description"] = HTTPStatus(int(status)).phrase


def _allow_other_fields(operation: Operation, schemas: dict[str, Schema]) -> None:
    """The other dialects take a model's own parameters beside theirs, so generated types must not refuse them."""
    if operation.can_spend:
        for body in operation.spec["requestBody"]["content"].values():
            schemas[body["schema"]["$ref"].rpartition("/")[2]]["additionalProperties"] = True


def _copy_of(document: Schema) -> Schema:
    """Unlike a deep copy, no two parts of it are the same object, so changing one cannot change another."""
    return json.loads(json.dumps(document, default=str))
