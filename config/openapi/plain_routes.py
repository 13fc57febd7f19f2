"""The routes that plain Django views serve, which drf-spectacular cannot see."""

from core.json_schema import BOOLEAN, INTEGER, TEXT, Schema, choice_of, constant, object_of

CHECKS = ("database", "storage", "worker")
READINESS = object_of(
    {"status": choice_of(["ok", "unavailable"]), "checks": object_of(dict.fromkeys(CHECKS, BOOLEAN), CHECKS)},
    ["status", "checks"],
)


def _get(operation_id: str, tag: str, summary: str, description: str, **rest: object) -> Schema:
    return {"get": {"operationId": operation_id, "tags": [tag], "summary": summary, "description": description, **rest}}


def _parameter(name: str, location: str, schema: Schema = TEXT) -> Schema:
    return {"name": name, "in": location, "required": True, "schema": schema}


def _reply(description: str, schema: Schema, media_type: str = "application/json") -> Schema:
    return {"description": description, "content": {media_type: {"schema": schema}}}


def _file_replies(*media_types: str) -> Schema:
    content = {media_type: {"schema": TEXT | {"format": "binary"}} for media_type in media_types}
    return {
        "200": {"description": "The file.", "content": content},
        "206": {"description": "The part that `Range` asks for.", "content": content},
        "304": {"description": "`If-None-Match` holds the file's `ETag`."},
    }


PATHS = {
    "/media/{file}": _get(
        "assets_download",
        "Assets",
        "Follow a signed link",
        "Use an asset's `url` or `coverUrl` just as it is. It needs no key, and any origin may read it. Once it has "
        "expired it is a 403: read the job or the asset again for a fresh one.",
        parameters=[
            _parameter("file", "path"),
            _parameter("expires", "query", INTEGER),
            _parameter("signature", "query"),
        ],
        responses=_file_replies("image/*", "video/*", "audio/*"),
    ),
    "/static/ai/{file}": _get(
        "assistant_saved_image",
        "Assistant",
        "Open a saved image",
        "The `url` that saving it gave. It needs no key, and lasts until its asset is deleted.",
        parameters=[_parameter("file", "path")],
        responses=_file_replies("image/*"),
    ),
    "/healthz": _get(
        "health",
        "Monitoring",
        "Check that the server answers",
        "It checks nothing else.",
        responses={"200": _reply("It does.", object_of({"status": constant("ok")}, ["status"]))},
    ),
    "/readyz": _get(
        "readiness",
        "Monitoring",
        "Check that jobs can run",
        "It tries the database and the storage, and looks for a worker that is working.",
        responses={"200": _reply("Every check passed.", READINESS), "503": _reply("A check failed.", READINESS)},
    ),
    "/metrics": _get(
        "metrics",
        "Monitoring",
        "Read the metrics",
        "For staff, or with `GESSO_METRICS_TOKEN` as the bearer token.",
        security=[{"bearer": []}],
        responses={"200": _reply("Prometheus's text format.", TEXT, "text/plain")},
    ),
}
