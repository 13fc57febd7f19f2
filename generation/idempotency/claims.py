"""A request's claim on its record, from before anything is spent until its reply is kept."""

import io
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any
from uuid import UUID

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from core.errors import ApiError
from core.sql.steps import Step, apply, inserting, updating
from generation.leases import Lease, lease_end
from generation.media import storage
from generation.models import Call, IdempotencyRecord

LARGEST_BODY_IN_ROW = 256 * 1024
INLINE_MEDIA = re.compile(rb"b64_json|;base64,|(?<![A-Za-z0-9+/])[A-Za-z0-9+/]{256}")
TEXT_TYPES = ("application/json", "text/event-stream")

_current: ContextVar["Claim | None"] = ContextVar("claim", default=None)


class Claim:
    def __init__(self, record: IdempotencyRecord) -> None:
        self.record = record
        self.call_ids: list[UUID] = []
        self._lease = Lease(IdempotencyRecord, record.pk)

    @classmethod
    def take(cls, **fields: Any) -> "Claim | None":
        """Insert the record, unless its key is taken."""
        record = IdempotencyRecord(lease_until=lease_end(), **fields)
        if not record.key:
            # Nothing can clash, and nearly every request of an OpenAI SDK comes this way.
            apply([inserting(record)], group=record.user_id)
            return cls(record)
        try:
            with transaction.atomic():
                record.save(force_insert=True)
        except IntegrityError:
            return None
        return cls(record)

    @property
    def row(self) -> QuerySet[IdempotencyRecord]:
        return IdempotencyRecord.objects.filter(pk=self.record.pk)

    def cost_nothing(self) -> bool:
        """Whether the request has started no job and was charged for no call."""
        return not self.record.job_id and not Call.objects.filter(pk__in=self.call_ids, charged__gt=0).exists()

    @contextmanager
    def spending(self) -> Iterator[None]:
        """Tie the jobs and calls that start inside the block to this claim."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    def give_back(self, **condition: Any) -> bool:
        """Free the key if the record meets the condition, and say whether it did."""
        freed = bool(self.row.filter(**condition).delete()[0])
        if freed:
            self._lease.drop()
        return freed

    def keep(self, status: int, headers: Mapping[str, str], body: bytes, *, rebuildable: bool = False) -> None:
        """Keep the reply. Media goes to the storage, or nowhere if the reply can be built again from its job."""
        reply: dict[str, Any] = {"status": status, "headers": dict(headers)}
        is_text = headers.get("Content-Type", "").startswith(TEXT_TYPES)
        if not body or (is_text and len(body) <= LARGEST_BODY_IN_ROW and not INLINE_MEDIA.search(body)):
            self.end(body=body, **reply)
        elif rebuildable and self.record.job_id:
            self.end()
        else:
            self.end(body_name=storage.save(f"replies/{self.record.pk}", io.BytesIO(body)), **reply)

    def end(self, **reply: Any) -> None:
        self._lease.drop()
        step = updating(IdempotencyRecord, {"id": self.record.pk}, {"lease_until": None, **reply}, _replaced)
        with suppress(ApiError):
            apply([step], group=self.record.user_id)


def mark_spent_on_call(call_id: UUID) -> list[Step]:
    """Steps for the change that holds a call's credits, so a crash leaves both the hold and this mark, or neither."""
    if (claim := _current.get()) is None:
        return []
    claim.call_ids.append(call_id)
    return [updating(IdempotencyRecord, {"id": claim.record.pk}, {"spent": True}, _replaced)]


def mark_spent_on_job(job_id: UUID) -> list[Step]:
    """The same for a job."""
    if (claim := _current.get()) is None:
        return []
    claim.record.job_id = job_id
    return [updating(IdempotencyRecord, {"id": claim.record.pk}, {"spent": True, "job_id": job_id}, _replaced)]


def _replaced() -> ApiError:
    return ApiError("conflict", "This request stalled, and a repeat of it has taken its place.")


def remove(records: QuerySet[IdempotencyRecord]) -> None:
    names = list(records.exclude(body_name="").values_list("body_name", flat=True))
    records.delete()
    storage.remove(*names)


def remove_expired_records() -> None:
    remove(IdempotencyRecord.objects.filter(expires_at__lt=timezone.now()))
