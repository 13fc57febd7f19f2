"""What makes two requests the same."""

import hashlib
import json
import re
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from rest_framework.request import Request

from core.errors import ApiError

QUOTED = re.compile(r'"(.*)"', re.DOTALL)
#: It changes when the reply comes, and not what is made.
UNIMPORTANT_QUERY = "wait"


def key_of(request: Request) -> str | None:
    """A hash of the `Idempotency-Key`, which may be bare or a quoted string."""
    key = request.META.get("HTTP_IDEMPOTENCY_KEY")
    if key is None:
        return None
    key = key.strip()
    if quoted := QUOTED.fullmatch(key):
        key = re.sub(r'\\(["\\])', r"\1", quoted[1])
    if not key:
        raise ApiError("invalid_request", "The header Idempotency-Key is empty.", param="Idempotency-Key")
    return _digest(key)


def retry_count_of(request: Request) -> int | None:
    """Which attempt an OpenAI SDK says that this is, from 0. None for any other client."""
    count = request.META.get("HTTP_X_STAINLESS_RETRY_COUNT", "").strip()
    return int(count) if count.isdecimal() and len(count) < 5 else None


def fingerprint_of(request: Request, *scope: object) -> str:
    """A hash of the parsed request: a multipart boundary, the order of keys and a file's name make no difference."""
    data = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    query = {name: values for name, values in request.query_params.lists() if name != UNIMPORTANT_QUERY}
    return _digest([scope, request.path.rstrip("/"), query, data])


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=_hash_of_file).encode()).hexdigest()


def _hash_of_file(file: UploadedFile) -> dict[str, str]:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    file.seek(0)
    return {"file": digest.hexdigest()}
