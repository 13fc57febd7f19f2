"""The money of one call: held before the provider is asked, and settled exactly once."""

import logging
import time
from contextlib import suppress
from decimal import Decimal
from typing import Any

from django.db import DatabaseError, connection, transaction
from django.utils import timezone

from accounts import ledger
from accounts.callers import Caller
from core.errors import ApiError
from core.sql.steps import Step, apply, inserting, updating
from generation.idempotency.claims import mark_spent_on_call
from generation.leases import Lease, lease_end
from generation.models import Call

logger = logging.getLogger(__name__)

NOTHING = Decimal(0)
#: Seconds to wait after each failed try at settling, enough to outlast a restart of the database.
SETTLE_PAUSES = (0.1, 1, 4, 0)


class MovedOn(Exception):
    """The call no longer has the status that a change expected."""


class Bill:
    def __init__(self, caller: Caller, *, kind: str, model_id: str) -> None:
        self.call = Call(
            user_id=caller.user_id,
            api_key_id=caller.key_id,
            test=caller.test,
            kind=kind,
            model_id=model_id,
        )
        self._lease: Lease | None = None

    def hold(self, amount: Decimal, *, provider_id: int | None, attempt: int) -> None:
        """Cover an attempt: the first one records the call, and a dearer fallback raises its hold."""
        call = self.call
        if self._lease is None:
            call.held, call.provider_id, call.lease_until = amount, provider_id, lease_end()
            record = [inserting(call), *mark_spent_on_call(call.pk)]
            self._raise_hold(amount, attempt=0, along_with=record)
            self._lease = Lease(Call, call.pk)
            return
        held = max(amount, call.held)
        step = self._updating(Call.Status.RUNNING, {"held": held, "provider_id": provider_id})
        try:
            self._raise_hold(held - call.held, attempt=attempt, along_with=[step])
        except MovedOn:
            raise ApiError("provider_error", "The call was given up before another provider could be tried.") from None
        call.held, call.provider_id = held, provider_id

    def settle(self, status: str, *, charge: Decimal, error: ApiError | None, **facts: Any) -> bool:
        """End the call, and say whether this did. If the database stays down, the lease lapses instead."""
        lease, self._lease = self._lease, None
        if lease is None:
            return False
        facts |= {"status": status, "charged": charge, **_ended()}
        facts |= {"error_code": error.code if error else "", "error_message": error.message if error else ""}
        try:
            for pause in SETTLE_PAUSES:
                try:
                    self._write(facts)
                except DatabaseError:
                    logger.exception("Could not settle call %s", self.call.pk)
                    connection.close()
                    time.sleep(pause)
                else:
                    return True
            return False
        finally:
            lease.drop()

    def _raise_hold(self, amount: Decimal, *, attempt: int, along_with: list[Step]) -> None:
        # A fallback that costs no more needs no credits, even of a user who is overdrawn by now.
        if self.call.test or (attempt and not amount):
            apply(along_with, group=self.call.user_id)
        else:
            ledger.hold(_payer(self.call), amount, attempt=attempt, along_with=along_with)

    def _write(self, facts: dict[str, Any]) -> None:
        # A call is lost if this process stalled until the worker released its hold. Its answer is still charged.
        for status, held in ((Call.Status.RUNNING, self.call.held), (Call.Status.LOST, NOTHING)):
            with suppress(MovedOn):
                step = self._updating(status, facts)
                ledger.settle(_payer(self.call), held=held, charge=facts["charged"], along_with=[step])
                return

    def _updating(self, status: str, values: dict[str, Any]) -> Step:
        return updating(Call, {"id": self.call.pk, "status": status}, values, MovedOn)


def release_lost_calls() -> None:
    """Release the holds of calls whose web process has died."""
    for call in Call.objects.filter(lease_until__lt=timezone.now()):
        with transaction.atomic():
            # A group commit may hold the wallet and want this call, so never hold the call and wait for the wallet.
            ledger.lock_wallet(call.user_id)
            unchanged = Call.objects.filter(pk=call.pk, lease_until=call.lease_until, held=call.held)
            if unchanged.select_for_update(skip_locked=True).exists():
                message = "The web process that served this call stopped."
                unchanged.update(
                    status=Call.Status.LOST, error_code="outcome_unknown", error_message=message, **_ended()
                )
                ledger.settle(_payer(call), held=call.held, charge=NOTHING)


def _ended() -> dict[str, Any]:
    return {"held": NOTHING, "lease_until": None, "finished_at": timezone.now()}


def _payer(call: Call) -> ledger.Payer:
    return ledger.Payer(call.user_id, call.api_key_id, call.pk)
