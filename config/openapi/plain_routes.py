"""The routes that serve files. They are plain Django views, which drf-spectacular cannot see."""

from core.json_schema import INTEGER, TEXT, Schema


def _get(operation_id: str, tag: str, summary: str, description: str, **rest: object) -> Schema:
    return {"get": {"operationId": operation_id, "tags": [tag], "summary": summary, "description": description, **rest}}


def _parameter(name: str, location: str, schema: Schema = TEXT) -> Schema:
    return {"name": name, "in": location, "required": True, "schema": schema}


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
}
