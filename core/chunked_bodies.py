"""Lets Django read a body that comes without a Content-Length, which it would otherwise take to be empty."""

from collections.abc import Iterable
from functools import cached_property
from tempfile import SpooledTemporaryFile
from typing import IO
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import UnreadablePostError
from gunicorn.http.errors import ParseException

PIECE = 64 * 1024


def with_chunked_bodies(application: WSGIApplication) -> WSGIApplication:
    def handle(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        # `wsgi.input_terminated` is the server's promise that reading stops at the end of the body.
        if environ.get("HTTP_TRANSFER_ENCODING") and environ.get("wsgi.input_terminated"):
            # Django reads up to this length, and is content with less.
            environ["CONTENT_LENGTH"] = str(settings.GESSO_MAX_BODY_BYTES)
            environ["wsgi.input"] = MeasuredBody(environ["wsgi.input"])
        return application(environ, start_response)

    return handle


class MeasuredBody:
    """Goes to a temporary file when first read. So nothing is kept for a stranger, or in memory if it is too large."""

    def __init__(self, source: IO[bytes]) -> None:
        self._source = source
        self._file = SpooledTemporaryFile(settings.FILE_UPLOAD_MAX_MEMORY_SIZE)  # noqa: SIM115

    def __del__(self) -> None:
        self._file.close()

    def read(self, size: int = -1) -> bytes:
        return self._whole.read(size)

    def readline(self, size: int = -1) -> bytes:
        return self._whole.readline(size)

    @cached_property
    def _whole(self) -> IO[bytes]:
        while piece := self._next_piece():
            self._file.write(piece)
            if self._file.tell() > settings.GESSO_MAX_BODY_BYTES:
                raise RequestDataTooBig
        self._file.seek(0)
        return self._file

    def _next_piece(self) -> bytes:
        try:
            return self._source.read(PIECE)
        except ParseException as error:
            raise UnreadablePostError(str(error)) from error
