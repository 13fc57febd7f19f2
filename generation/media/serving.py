"""Streams a stored file over HTTP, whole or in part."""

import re
from collections.abc import Iterator
from typing import IO

from django.core.files.storage import default_storage
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse

from core.database import release_connection
from core.errors import ApiError
from generation.media import storage
from generation.media.formats import mime_type_of_file
from generation.models import Asset

CHUNK_BYTES = 256 * 1024
BYTE_RANGE = re.compile(r"bytes=(\d{0,30})-(\d{0,30})", re.IGNORECASE)
OPEN_TO_ANY_PAGE = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": "Accept-Ranges, Content-Disposition, Content-Length, Content-Range, ETag",
    "Cross-Origin-Resource-Policy": "cross-origin",
}
HEADERS = {
    **OPEN_TO_ANY_PAGE,
    "Accept-Ranges": "bytes",
    # What a browser needs to show the file in a tab of its own, and no script.
    "Content-Security-Policy": "default-src 'none'; img-src 'self'; media-src 'self'; style-src 'unsafe-inline'",
    "X-Content-Type-Options": "nosniff",
}


class FilePart:
    """The next `length` bytes of a file. The response closes it, even if it is never read."""

    def __init__(self, file: IO[bytes], length: int) -> None:
        self.file = file
        self.length = length

    def __iter__(self) -> Iterator[bytes]:
        while self.length and (chunk := self.file.read(min(CHUNK_BYTES, self.length))):
            self.length -= len(chunk)
            yield chunk

    def close(self) -> None:
        self.file.close()


def serve_asset(request: HttpRequest, asset: Asset, cover: bool = False) -> HttpResponseBase:
    """Answer with an asset's file or its cover. The caller has checked who is asking."""
    if cover and not asset.cover_name:
        raise ApiError("not_found", "This asset has no cover.")
    return serve_file(request, asset.cover_name) if cover else serve_file(request, asset.name, asset.size)


def serve_file(request: HttpRequest, name: str, size: int | None = None) -> HttpResponseBase:
    # Django would keep the connection until the last byte has gone, which is up to the slowest viewer.
    release_connection()
    try:
        return _respond(request, name, default_storage.size(name) if size is None else size)
    except FileNotFoundError:
        raise ApiError("not_found", "This file is no longer in storage.") from None


def _respond(request: HttpRequest, name: str, size: int) -> HttpResponseBase:
    file_name = name.rpartition("/")[2]
    # A name is never used for other bytes.
    etag = f'"{file_name}"'
    headers = {**HEADERS, "ETag": etag, "Cache-Control": "private, no-cache"}
    if etag in request.headers.get("If-None-Match", ""):
        return HttpResponse(status=304, headers=headers)
    asked = request.headers.get("Range", "") if request.headers.get("If-Range", etag) == etag else ""
    part = _asked_range(asked, size)
    if part is not None and not part:
        headers = {**OPEN_TO_ANY_PAGE, "Content-Range": f"bytes */{size}"}
        raise ApiError("invalid_request", f"The range is outside the file's {size} bytes.", status=416, headers=headers)
    if part:
        headers["Content-Range"] = f"bytes {part.start}-{part.stop - 1}/{size}"
    status, part = (206, part) if part else (200, range(size))
    headers |= {
        "Content-Type": mime_type_of_file(name),
        "Content-Length": str(len(part)),
        "Content-Disposition": f'inline; filename="{file_name}"',
    }
    if request.method == "HEAD":
        return HttpResponse(status=status, headers=headers)
    body = FilePart(storage.open_range(name, part.start, part.stop), len(part))
    return StreamingHttpResponse(body, status=status, headers=headers)


def _asked_range(header: str, size: int) -> range | None:
    """The bytes asked for, which may be none. None for a header to ignore: absent, malformed, or several ranges."""
    match = BYTE_RANGE.fullmatch(header.strip())
    if not match or not any(match.groups()):
        return None
    first, last = match.groups()
    if not first:
        return range(max(0, size - int(last)), size)
    if last and int(last) < int(first):
        return None
    return range(int(first), min(size, int(last) + 1) if last else size)
