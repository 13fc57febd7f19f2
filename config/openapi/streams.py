"""Server-sent events. The schema of a stream describes one event, as OpenAPI 3.2's `itemSchema` does."""

from config.openapi.operations import Operation, operations_of
from core.json_schema import (
    ANY_OBJECT,
    INTEGER,
    NULL,
    TEXT,
    Schema,
    any_of,
    choice_of,
    component,
    constant,
    list_of,
    object_of,
)

TEXT_OR_NULL = any_of(TEXT, NULL)
DELTA = object_of(
    {
        "role": TEXT_OR_NULL,
        "content": TEXT_OR_NULL,
        "reasoning_content": TEXT_OR_NULL,
        "tool_calls": any_of(list_of(ANY_OBJECT), NULL),
    }
)
CHUNK = object_of(
    {
        "id": TEXT,
        "object": constant("chat.completion.chunk"),
        "created": INTEGER,
        "model": TEXT,
        "choices": list_of(object_of({"index": INTEGER, "delta": DELTA, "finish_reason": TEXT_OR_NULL}, ["delta"])),
        "usage": any_of(component("ChatUsage"), NULL),
    },
    ["id", "object", "created", "model", "choices"],
)
JOB_FACTS = object_of({"job_id": TEXT, "task_id": TEXT, "data": list_of(component("MadeImage"))})
LLMAGE_FACTS = object_of(
    {
        "content": TEXT,
        "reasoning_content": TEXT_OR_NULL,
        "finish": choice_of(["0", "1"]) | {"description": "1 on the closing chunk, which has the usage."},
        "llmusageid": TEXT,
    },
    ["finish", "llmusageid"],
)
IMAGE_FIELDS: dict[str, Schema] = {
    "type": choice_of(["image_generation.completed", "image_edit.completed"]),
    "b64_json": TEXT,
    "created_at": INTEGER,
    "size": TEXT,
    "output_format": TEXT,
}
SCHEMAS = {
    "ChatChunk": CHUNK,
    "AssistantChunk": {"allOf": [component("ChatChunk"), JOB_FACTS]},
    "LlmageChunk": {"allOf": [component("ChatChunk"), LLMAGE_FACTS]},
    "CompletedImage": object_of(IMAGE_FIELDS, IMAGE_FIELDS),
}

CHAT = """The answer. With `stream`, server-sent events whose `data` is the JSON of a `{name}`, or of an `Error` if \
the answer breaks off. `[DONE]` is the last. Skip the lines that start with a colon, which keep the connection open.

```
data: {{"object": "chat.completion.chunk", "choices": [{{"index": 0, "delta": {{"content": "Hello"}}}}], …}}

data: [DONE]
```"""
IMAGES = "The images. With `stream`, one server-sent event for each, whose `data` is the JSON of a `CompletedImage`."
SPEECH = "The audio, in the `response_format`. With `stream_format: sse`, OpenAI's `speech.audio` events."
CHUNK_BY_OPERATION = {"assistant_chat": "AssistantChunk", "llmage_text": "LlmageChunk"}


def add_to(document: Schema) -> None:
    document["components"]["schemas"] |= SCHEMAS
    for operation in operations_of(document):
        for response in operation.successes:
            if stream := response.get("content", {}).get("text/event-stream"):
                response["description"], data = _events_of(operation)
                stream["schema"] = object_of({"event": TEXT, "data": data}, ["data"])


def _events_of(operation: Operation) -> tuple[str, Schema]:
    if operation.path.startswith("/v1/images/"):
        return IMAGES, _json_text(component("CompletedImage"))
    if operation.path.startswith("/v1/audio/"):
        return SPEECH, TEXT
    name = CHUNK_BY_OPERATION.get(operation.id, "ChatChunk")
    return CHAT.format(name=name), any_of(_json_text(any_of(component(name), component("Error"))), constant("[DONE]"))


def _json_text(schema: Schema) -> Schema:
    return TEXT | {"contentMediaType": "application/json", "contentSchema": schema}
