"""The slow parts of a job's steps. They run in threads, touch no database, and return what happened."""

import json
import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.conf import settings
from django.utils import timezone

from core.parsers import storable
from generation import metrics
from generation.jobs.recipes import PlannedRoute, Recipe
from generation.media.preparing import prepare
from generation.media.references import asset_id_of
from generation.media.storage import MediaError, store
from generation.models import Asset, Job
from providers.adapters.base import Adapter
from providers.adapters.values import Failed, Finished, GenerationRequest, Output, Running, Task, mode_of
from providers.failures import Fault, ProviderError
from providers.redaction import redact, redact_message
from providers.results import download

logger = logging.getLogger(__name__)

DOWNLOAD_TIMEOUT = 600
COVER_TIMEOUT = 30
STORAGE_RETRY = 1

#: One result, as `Job.results` keeps it: `{"file": …}` once stored, `{"url": …, "cover_url": …}` until then,
#: and `{"unusable": why}` if it is not media.
Result = dict[str, Any]


@dataclass(frozen=True)
class Delivered:
    results: list[Result]
    raw: Mapping[str, Any] | None = None
    #: Why some results are still to be fetched.
    trouble: str = ""


@dataclass(frozen=True)
class Unanswered:
    """A poll failed, which says nothing about the task."""

    trouble: str
    retry_after: float | None = None


def build_request(job: Job, adapter: Adapter, assets: Mapping[UUID, Asset]) -> GenerationRequest | Failed:
    """Fetch, check and convert the job's input files. The sandbox gets none, so that it fetches nothing."""
    recipe: Recipe = job.recipe
    route: PlannedRoute = job.routes[0]
    pixels = (route["pixels"][0], route["pixels"][1]) if route["pixels"] else None
    files = [] if job.test else recipe["files"]
    kind: Any = job.kind
    mode = mode_of([file["role"] for file in files if file["role"] not in ("mask", "audio")])
    image_limits = recipe["image_limits"] | route["config"].get("references", {})
    references = []
    try:
        url_only = adapter.url_only_roles(kind, mode, route["config"]) if files else ()
        for file in files:
            asset_id = asset_id_of(file["url"])
            if asset_id and asset_id not in assets:
                raise ProviderError(Fault.REFERENCE, f"The asset {asset_id} no longer exists.")
            reference = prepare(
                assets[asset_id] if asset_id else file["url"],
                role=file["role"],
                limits=recipe["audio_limits"] if file["role"] == "audio" else image_limits,
                pixels=pixels,
                needs_url=file["role"] in url_only,
                base_url=job.base_url,
            )
            references.append(reference)
    except Exception as error:
        return Failed(_explained(error, job, adapter, Fault.REFERENCE, "A reference could not be read."))
    by_role = {reference.role: reference for reference in references}
    return GenerationRequest(
        kind=kind,
        upstream_model=route["upstream_model"],
        prompt=job.prompt,
        params=recipe["params"],
        extra=recipe["extra"],
        pixels=pixels,
        references=[reference for reference in references if reference.role not in ("mask", "audio")],
        mask=by_role.get("mask"),
        audio=by_role.get("audio"),
        config=route["config"],
        timeout=recipe["timeout"],
    )


def build_and_submit(job: Job, adapter: Adapter) -> Running | Delivered | Failed:
    """For a job with no files to read."""
    request = build_request(job, adapter, {})
    return request if isinstance(request, Failed) else submit(job, adapter, request)


def submit(job: Job, adapter: Adapter, request: GenerationRequest) -> Running | Delivered | Failed:
    """The paid call."""
    try:
        with metrics.PROVIDER_SECONDS.timing(adapter.account.name, "submit"):
            answer = adapter.submit_image(request) if job.kind == "image" else adapter.submit_video(request)
    except Exception as error:
        return Failed(_explained(error, job, adapter, Fault.UNKNOWN, "The provider's reply could not be understood."))
    return _take_delivery(job, adapter, answer) if isinstance(answer, Finished) else answer


def poll(job: Job, adapter: Adapter) -> Running | Delivered | Failed | Unanswered:
    if job.due_at:
        metrics.POLL_LATENESS.observe((timezone.now() - job.due_at).total_seconds())
    try:
        with metrics.PROVIDER_SECONDS.timing(adapter.account.name, "poll"):
            answer = adapter.poll(Task(**job.task))
    except Exception as error:
        failure = _explained(error, job, adapter, Fault.UNKNOWN, "The provider's reply could not be understood.")
        return Unanswered(failure.message, failure.retry_after)
    if isinstance(answer, Failed):
        return Failed(_redacted(answer.error, adapter))
    return _take_delivery(job, adapter, answer) if isinstance(answer, Finished) else answer


def fetch_results(job: Job, adapter: Adapter) -> Delivered:
    results, trouble = [], ""
    for result in job.results:
        try:
            results.append(_fetch(job, adapter, result) if "url" in result else result)
        except Exception as error:
            failure = _explained(error, job, adapter, Fault.UNKNOWN, "The result could not be stored.")
            trouble = failure.message
            results.append({"unusable": trouble} if failure.fault is Fault.EMPTY else result)
    return Delivered(results, trouble=trouble)


def _fetch(job: Job, adapter: Adapter, result: Result) -> Result:
    cover = None
    if result["cover_url"]:
        try:
            limit = settings.GESSO_MAX_REFERENCE_BYTES
            cover = b"".join(download(adapter, result["cover_url"], limit=limit, timeout=COVER_TIMEOUT))
        except ProviderError:
            logger.info("The cover could not be fetched; using a frame", extra={"fields": {"job_id": job.id}})
    chunks = download(adapter, result["url"], limit=settings.GESSO_MAX_RESULT_BYTES, timeout=DOWNLOAD_TIMEOUT)
    return _stored(job, chunks, cover)


def _take_delivery(job: Job, adapter: Adapter, answer: Finished) -> Delivered:
    """Store inline results at once, since no later step could fetch them again."""
    results = [_to_fetch(output) if output.data is None else _store_inline(job, output) for output in answer.outputs]
    if not job.recipe["keep_origin_data"]:
        return Delivered(results)
    # Python reads NaN and Infinity, and a database would refuse them, and the results with them.
    raw = json.loads(json.dumps(dict(answer.raw)), parse_constant=lambda _: None)
    return Delivered(results, redact(raw, adapter.account.api_key))


def _to_fetch(output: Output) -> Result:
    return {"url": storable(output.url or ""), "cover_url": output.cover_url and storable(output.cover_url)}


def _store_inline(job: Job, output: Output) -> Result:
    while True:
        try:
            return _stored(job, [output.data])
        except Exception:
            logger.exception("Could not store a result", extra={"fields": {"job_id": job.id}})
            if timezone.now() >= job.deadline:
                return {"unusable": "Gesso's storage did not take the result."}
            time.sleep(STORAGE_RETRY)


def _stored(job: Job, chunks: Any, cover: bytes | None = None) -> Result:
    try:
        kind: Any = job.kind
        return {"file": vars(store(chunks, expect=kind, limit=settings.GESSO_MAX_RESULT_BYTES, cover=cover))}
    except MediaError as error:
        return {"unusable": f"The provider's result is not usable: {error}"}


def _explained(error: Exception, job: Job, adapter: Adapter, fault: Fault, message: str) -> ProviderError:
    """The error as it may be stored. A bug counts as the given fault, and only the log has its details."""
    if isinstance(error, ProviderError):
        return _redacted(error, adapter)
    logger.error("Unexpected error", exc_info=error, extra={"fields": {"job_id": job.id}})
    return ProviderError(fault, message)


def _redacted(error: ProviderError, adapter: Adapter) -> ProviderError:
    key = adapter.account.api_key
    code, message = redact_message(error.code, key), redact_message(error.message, key)
    return ProviderError(error.fault, message, code=code, retry_after=error.retry_after)
