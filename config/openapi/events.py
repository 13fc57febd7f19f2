"""The events that Gesso posts to a user's webhooks."""

from config.openapi.examples import ENDED_JOBS
from core.json_schema import INTEGER, TEXT, Schema, component, constant, object_of

SUMMARIES = {"succeeded": "A job has succeeded", "failed": "A job has failed", "cancelled": "A job was cancelled"}
DESCRIPTION = (
    "A Standard Webhooks event, for a job of the mode that the webhook was made in. Verify the raw body before you "
    "use it. An event can arrive twice, so drop repeats by `webhook-id`."
)
HEADERS = {
    "webhook-id": (TEXT, "The same for every try of this event."),
    "webhook-timestamp": (INTEGER, "When this try was sent, in Unix seconds."),
    "webhook-signature": (
        TEXT,
        "`v1,` and the base64 HMAC-SHA256 of `{webhook-id}.{webhook-timestamp}.{body}`. Its key is the webhook's "
        "`secret`, without `whsec_` and decoded from base64.",
    ),
}
RESPONSES = {
    "2XX": {"description": "Received."},
    "410": {"description": "Switches the webhook off."},
    "default": {"description": "Gesso tries ten more times, over about three days."},
}


def add_to(document: Schema) -> None:
    document["webhooks"] = {}
    for status, summary in SUMMARIES.items():
        event, name, job = f"job.{status}", f"Job{status.title()}Event", ENDED_JOBS[status]
        fields = {"type": constant(event), "timestamp": TEXT | {"format": "date-time"}, "data": component("Job")}
        document["components"]["schemas"][name] = object_of(fields, fields)
        example = {"type": event, "timestamp": job["finishedAt"], "data": job}
        body = {"schema": component(name), "examples": {event: {"value": example}}}
        operation = {
            "operationId": f"job_{status}",
            "summary": summary,
            "description": DESCRIPTION,
            "tags": ["Webhooks"],
            "parameters": [
                {"name": header, "in": "header", "required": True, "schema": schema, "description": description}
                for header, (schema, description) in HEADERS.items()
            ],
            "requestBody": {"required": True, "content": {"application/json": body}},
            "responses": RESPONSES,
        }
        document["webhooks"][event] = {"post": operation}
