"""The one error body, and the codes that each route can give."""

from collections import defaultdict

from config.openapi.operations import Operation, operations_of
from core.error_responses import BAD_REQUEST_UNDER_V1
from core.errors import STATUS_BY_CODE, TYPE_BY_STATUS, ApiError
from core.json_schema import INTEGER, NULL, NUMBER, TEXT, Schema, any_of, choice_of, component, list_of, object_of

CAUSES = {
    "invalid_request": "The request is malformed, or a field is missing or of the wrong type.",
    "unauthenticated": "The key, token or password is missing or not valid.",
    "insufficient_credits": "Your balance is too low.",
    "budget_exceeded": "This key's budget is used up.",
    "forbidden": "You may not do that. A test key, for one, cannot change what was made live.",
    "not_found": "Nothing of yours has that id.",
    "model_not_found": "No active model has that id or alias.",
    "conflict": "The object's state does not allow it.",
    "too_large": "The body, a text or a file is over its limit.",
    "invalid_parameter": "That value cannot be taken.",
    "constraint_violation": "The model cannot take these values together.",
    "provider_conflict": "provider.only and provider.ignore overlap.",
    "idempotency_mismatch": "This Idempotency-Key was used for another request.",
    "rate_limited": "Too many requests.",
    "internal_error": "Gesso failed. The cause is in its log.",
    "no_provider": "No route can serve the request.",
    "content_blocked": "The provider's filter refused it.",
    "reference_invalid": "A reference could not be fetched or used.",
    "provider_error": "The provider failed.",
    "empty_output": "The provider made nothing.",
    "outcome_unknown": "The provider's answer was lost.",
    "timed_out": "The result did not come in time.",
}
TYPES = ["invalid_request_error", *TYPE_BY_STATUS.values(), "server_error"]

RESOLVING = {"model_not_found", "invalid_parameter", "constraint_violation", "provider_conflict"}
SPENDING = RESOLVING | {
    *("insufficient_credits", "budget_exceeded", "not_found", "conflict", "too_large"),
    *("idempotency_mismatch", "no_provider", "outcome_unknown"),
}
PROVIDER_FAILURES = {"content_blocked", "reference_invalid", "provider_error", "empty_output", "timed_out"}
#: What an operation's method, parameters and body do not tell.
OWN_CODES = {
    "models_resolve": RESOLVING,
    "jobs_cancel": {"forbidden", "conflict"},
    "jobs_retry": {"forbidden"},
    "assets_create": {"invalid_parameter"},
    "assets_destroy": {"conflict"},
    "assets_download": {"forbidden"},
    "resources_create": {"not_found", "invalid_parameter"},
    "resources_partial_update": {"invalid_parameter"},
    "webhooks_create": {"invalid_parameter", "conflict"},
    "log_in": {"unauthenticated", "rate_limited"},
    "refresh_token": {"unauthenticated"},
    "openai_videos_list": {"not_found"},
    "openai_videos_delete": {"conflict"},
    "openai_videos_download_content": {"conflict"},
    "assistant_save_image": {"invalid_parameter"},
    "llmage_inputs": {"model_not_found", "invalid_parameter"},
    "llmage_task": {"not_found"},
    "llmage_task_retrieve": {"not_found"},
}

ALLOWED = any_of(list_of({}), object_of({"min": NUMBER, "max": NUMBER, "step": NUMBER, "maxChars": INTEGER}))
DETAIL = object_of(
    {
        "code": choice_of(STATUS_BY_CODE),
        "type": choice_of(TYPES),
        "message": TEXT | {"description": "Names the cause, for a person to read."},
        "param": any_of(TEXT, NULL) | {"description": "The field at fault. Dots lead into an object."},
        "allowed": ALLOWED | {"description": "The values or the range that would have been taken."},
    },
    ["code", "type", "message", "param"],
)


def add_to(document: Schema) -> None:
    document["components"]["schemas"] |= {
        "Error": object_of({"error": component("ErrorDetail")}, ["error"]),
        "ErrorDetail": DETAIL,
    }
    shared = document["components"].setdefault("responses", {})
    for operation in operations_of(document):
        for status, codes in _codes_by_status(operation).items():
            name = "Or".join(code.title().replace("_", "") for code in codes)
            shared[name] = _response(codes)
            operation.spec["responses"][str(status)] = component(name, "responses")


def codes_of(operation: Operation) -> set[str]:
    codes = {"internal_error", *OWN_CODES.get(operation.id, ())}
    if operation.needs_key:
        codes |= {"invalid_request", "unauthenticated", "rate_limited"}
    if "requestBody" in operation.spec:
        codes |= {"invalid_request", "too_large"}
    if "{" in operation.path:
        codes.add("model_not_found" if "{model" in operation.path else "not_found")
    if operation.method in ("PATCH", "DELETE"):
        codes.add("forbidden")
    if operation.can_spend:
        codes |= SPENDING
    if any("Gesso-Job-Id" in response.get("headers", ()) for response in operation.successes):
        codes |= PROVIDER_FAILURES
    return codes


def _codes_by_status(operation: Operation) -> dict[int, list[str]]:
    grouped = defaultdict(list)
    for code in sorted(codes_of(operation), key=list(CAUSES).index):
        as_openai_does = code in BAD_REQUEST_UNDER_V1 and operation.path.startswith("/v1/")
        grouped[400 if as_openai_does else STATUS_BY_CODE[code]].append(code)
    return grouped


def _response(codes: list[str]) -> Schema:
    example = ApiError(codes[0], CAUSES[codes[0]]).body()
    return {
        "description": "\n\n".join(f"`{code}`: {CAUSES[code]}" for code in codes),
        "content": {"application/json": {"schema": component("Error"), "examples": {codes[0]: {"value": example}}}},
    }
