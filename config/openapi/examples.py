"""Examples for the native API, whose models are those of the shipped catalog. The other dialects have their own."""

from typing import Any

from catalog.parameters import PARAMETERS
from config.openapi.operations import operations_of
from core.json_schema import Schema

IMAGE_MODEL, VIDEO_MODEL = "doubao-seedream-4-0-250828", "doubao-seedance-1-5-pro-251215"
PROMPT = "A red kite over a harbour"
JOB_ID, ASSET_ID = "7d0c5a52-3f0e-4b0b-9c55-1f6f2a8e4d10", "b8e1f6c4-92a7-4d3b-8f10-5c2e7a9d0b63"

IMAGE = {"modelId": IMAGE_MODEL, "aiParams": {"size": "1K", "aspectRatio": "16:9"}}
VIDEO = {"modelId": VIDEO_MODEL, "aiParams": {"size": "480P", "duration": "4"}}
FIRST_FRAME = {"type": "image_url", "image_url": {"url": "https://example.com/harbour.png"}, "role": "first_frame"}

REQUESTS: dict[str, dict[str, Any]] = {
    "models_resolve": {"Two wide images": {"aiParams": {"size": "1K", "aspectRatio": "16:9", "n": 2}}},
    "jobs_create": {
        "An image": {"prompt": PROMPT, **IMAGE},
        "A video": {"prompt": PROMPT, **VIDEO},
        "A video from a frame, on the cheapest route": {
            "prompt": "The kite rises",
            "modelId": VIDEO_MODEL,
            "aiParams": {"size": "480P", "duration": "4", "referenceImages": [FIRST_FRAME]},
            "provider": {"sort": "output_price"},
            "businessParams": {"shot": 12},
        },
    },
    "conversations_create": {"With labels": {"title": "Opening shot", "projectId": "harbour", "targetId": 12}},
    "conversations_partial_update": {"A new title": {"title": "Closing shot"}, "Archive it": {"status": "archived"}},
    "conversations_generate": {"An image": {"prompt": PROMPT, **IMAGE}},
    "conversations_messages_create": {
        "With an image to make": {"content": PROMPT, "generate": IMAGE},
        "Only text": {"content": "It should feel like early morning."},
    },
    "resources_create": {"A scene": {"resourceType": 2, "title": "Quay", "imageUrl": "https://example.com/quay.png"}},
    "resources_partial_update": {"A new title, and no image": {"title": "Old quay", "imageUrl": None}},
    "webhooks_create": {"Your server": {"url": "https://example.com/gesso-events"}},
}

OUTPUT = {
    "assetId": ASSET_ID,
    "url": f"https://gesso.example.com/media/{ASSET_ID}.png?expires=1796724000&signature=5f2b9c0e7a41d863",
    "mimeType": "image/png",
    "size": 1_482_113,
    "width": 1024,
    "height": 1024,
    "duration": None,
    "coverUrl": None,
}
RESOLVED = {"size": "1K", "aspectRatio": "1:1", "n": 1}
QUEUED_JOB = {
    "jobId": JOB_ID,
    "taskId": JOB_ID,
    "status": "queued",
    "progress": 0,
    "test": False,
    "generationType": "image",
    "modelId": IMAGE_MODEL,
    "provider": "ark",
    "conversationId": None,
    "prompt": PROMPT,
    "aiParams": RESOLVED,
    "businessParams": {},
    "warnings": [],
    "estimatedCredits": 0.2,
    "chargedCredits": 0,
    "error": None,
    "outputs": [],
    "createdAt": "2026-12-01T10:00:00Z",
    "finishedAt": None,
}
ENDED_JOBS = {
    status: {**QUEUED_JOB, "status": status, "finishedAt": "2026-12-01T10:00:09Z", **changes}
    for status, changes in [
        ("succeeded", dict[str, Any](progress=100, chargedCredits=0.2, outputs=[OUTPUT])),
        ("failed", {"error": {"code": "content_blocked", "message": "The provider's filter refused the prompt."}}),
        ("cancelled", {}),
    ]
}
CAPABILITIES = {
    "modelId": "clip-maker",
    "modelName": "Clip Maker",
    "modelType": 3,
    "available": True,
    "capabilities": {parameter.name: {"supported": False} for parameter in PARAMETERS}
    | {
        "size": {"supported": True, "values": ["720P", "1080P"], "labels": {"1080P": "Full HD"}, "default": "720P"},
        "duration": {"supported": True, "values": ["4", "8"], "default": "4"},
        "referenceImage": {"supported": True, "num": 1},
    },
    "extraParams": {"guidance_scale": {"supported": True, "type": "number", "min": 1, "max": 10}},
    "constraints": [{"when": {"size": ["1080P"]}, "allow": {"duration": ["8"]}}],
}
OPTIONS = {"size": ["1K", "2K", "4K"], "aspectRatio": ["1:1", "16:9"], "n": {"min": 1, "max": 15}}

REPLIES: dict[str, dict[str, Any]] = {
    "models_capabilities": {"A video model": CAPABILITIES},
    "models_resolve": {
        "One image": {"aiParams": RESOLVED, "options": OPTIONS, "warnings": [], "estimatedCredits": 0.2}
    },
    "jobs_create": {"Queued": QUEUED_JOB},
    "jobs_retrieve": {"Succeeded": ENDED_JOBS["succeeded"], "Failed": ENDED_JOBS["failed"]},
    "jobs_cancel": {"Cancelled": ENDED_JOBS["cancelled"]},
    "jobs_retry": {"The new job": QUEUED_JOB},
    "assets_create": {"An image": OUTPUT},
    "assets_retrieve": {"An image": OUTPUT},
    "conversations_generate": {"Queued": QUEUED_JOB | {"conversationId": "3a9f4e27-6c1d-48b5-a0e3-d47b82c915f6"}},
    "credits_retrieve": {"While a job runs": {"balance": 96.4, "held": 0.2, "spent": 3.4}},
}


def add_to(document: Schema) -> None:
    for operation in operations_of(document):
        if operation.id in REQUESTS:
            _show(operation.spec["requestBody"], REQUESTS[operation.id])
        if operation.id in REPLIES:
            _show(operation.successes[0], REPLIES[operation.id])
        for parameter in operation.spec.get("parameters", ()):
            if (parameter["name"], parameter["in"]) == ("modelId", "path"):
                parameter["examples"] = {"AnImageModel": {"summary": "An image model", "value": IMAGE_MODEL}}


def _show(message: Schema, bodies: dict[str, Any]) -> None:
    message["content"]["application/json"]["examples"] = {
        "".join(filter(str.isalnum, summary.title())): {"summary": summary, "value": body}
        for summary, body in bodies.items()
    }
