"""`/healthz`, `/readyz` and `/metrics`."""

import logging
import time
import uuid
from collections.abc import Callable
from functools import lru_cache

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from rest_framework.request import Request

from accounts.authentication import BearerAuthentication
from core.errors import ApiError
from generation.metrics import tallies
from generation.models import Cluster

logger = logging.getLogger(__name__)

#: The route is public, so the storage is tried at most this often, in seconds.
STORAGE_PROBE_INTERVAL = 2


def healthz(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "ok"})


def readyz(request: HttpRequest) -> JsonResponse:
    checks = {
        "database": _passes(_database_answers),
        "storage": _storage_passes(int(time.monotonic() / STORAGE_PROBE_INTERVAL)),
        "worker": _passes(Cluster.objects.working().exists),
    }
    ready = all(checks.values())
    return JsonResponse({"status": "ok" if ready else "unavailable", "checks": checks}, status=200 if ready else 503)


def metrics(request: HttpRequest) -> HttpResponse:
    from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

    from generation.metrics.collector import GessoCollector

    try:
        _require_staff_or_token(request)
    except ApiError as error:
        return JsonResponse(error.body(), status=error.status)
    tallies.flush()
    return HttpResponse(generate_latest(GessoCollector()), content_type=CONTENT_TYPE_PLAIN_0_0_4)


def _require_staff_or_token(request: HttpRequest) -> None:
    token = settings.GESSO_METRICS_TOKEN
    if token and constant_time_compare(request.headers.get("Authorization", ""), f"Bearer {token}"):
        return
    bearer = BearerAuthentication().authenticate(Request(request))
    user = bearer[0] if bearer else request.user
    if not user.is_authenticated:
        raise ApiError("unauthenticated", "Log in as staff, or send GESSO_METRICS_TOKEN as a bearer token.")
    if not user.is_staff:
        raise ApiError("forbidden", "Only staff may read the metrics.")


def _passes(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except Exception as error:
        logger.warning("The readiness check %s failed: %s", check.__name__, error)
        return False


def _database_answers() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
        return cursor.fetchone() == (1,)


@lru_cache(maxsize=1)
def _storage_passes(interval: int) -> bool:
    return _passes(_storage_keeps_a_file)


def _storage_keeps_a_file() -> bool:
    name = default_storage.save(f"probes/{uuid.uuid4().hex}", ContentFile(b"ready"))
    try:
        with default_storage.open(name) as file:
            return file.read() == b"ready"
    finally:
        default_storage.delete(name)
