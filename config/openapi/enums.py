"""Gives each set of choices one name, wherever in the schema it appears: in a body, a nested object or a query."""

from collections.abc import Iterable, Mapping
from typing import Any

from accounts.models import LedgerEntry
from catalog.api.serializers import MODEL_TYPES, PRICE_UNITS
from catalog.parameters import ROLES
from catalog.routing_options import SORT_KEYS
from config.openapi import errors
from conversations.models import Conversation, Message, Resource
from core.errors import STATUS_BY_CODE
from core.json_schema import NULL, Schema, any_of, choice_of, component
from gateway.llmage.schemas import TASK_STATUSES
from gateway.openai.schemas.videos import VIDEO_STATUSES
from generation.jobs.serializers import JOB_ERROR_CODES, KINDS
from generation.models import Job


def _numbered(choices: Iterable[tuple[int, Any]]) -> Schema:
    labels = {number: str(label).lower() for number, label in choices}
    return {
        "type": "integer",
        "enum": list(labels),
        "description": ", ".join(f"{number} {label}" for number, label in labels.items()),
        "x-enum-varnames": [label.title() for label in labels.values()],
    }


ENUMS = {
    "ConversationStatus": choice_of(Conversation.Status.values),
    "ErrorCode": choice_of(STATUS_BY_CODE),
    "ErrorType": choice_of(errors.TYPES),
    "GenerationType": choice_of(KINDS),
    "JobErrorCode": choice_of(JOB_ERROR_CODES),
    "JobStatus": choice_of(Job.Status.values),
    "LedgerEntryKind": choice_of(LedgerEntry.Kind.values),
    "LlmageTaskStatus": choice_of(TASK_STATUSES),
    "MessageRole": _numbered(Message.Role.choices),
    "ModelKind": choice_of(kind for _, kind in MODEL_TYPES),
    "ModelType": _numbered(MODEL_TYPES),
    "PriceUnit": choice_of(PRICE_UNITS),
    "ReferenceRole": choice_of(ROLES),
    "ResourceType": _numbered(Resource.Type.choices),
    "RoutingSortKey": choice_of(SORT_KEYS),
    "SortOrder": choice_of(["asc", "desc"]),
    "VideoStatus": choice_of(VIDEO_STATUSES),
}
NAMES = {frozenset(schema["enum"]): name for name, schema in ENUMS.items()}


def with_named_enums(document: Schema) -> Schema:
    named = _named(document)
    named["components"]["schemas"] |= ENUMS
    return named


def _named(node: Any) -> Any:
    if isinstance(node, list):
        return [_named(item) for item in node]
    if not isinstance(node, Mapping):
        return node
    name = NAMES.get(frozenset(node.get("enum", ())) - {None})
    if name is None:
        return {key: _named(value) for key, value in node.items()}
    notes = {key: node[key] for key in ("description", "default", "readOnly") if key in node}
    return (any_of(component(name), NULL) if None in node["enum"] else component(name)) | notes
