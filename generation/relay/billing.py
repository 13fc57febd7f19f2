"""The money of one call: held before the provider is asked, and settled exactly once."""

import logging
import time
from decimal import Decimal
from typing import Any

from django.db import DatabaseError, connection, transaction
from django.utils import timezone

from accounts import ledger
from accounts.callers import Caller
from core.errors import ApiError
from generation.leases import Lease, lease_end
from generation.models import Call

logger = logging.getLogger(__name__)

NOTHING = Decimal(0)
#: Seconds to wait after each failed try at settling, enough to outlast a restart of the database.
SETTLE_PAUSES = (0.1, 1, 4, 0)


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
        with transaction.atomic():
            if self._lease is None:
                call.held, call.provider_id, call.lease_until = amount, provider_id, lease_end()
                call.save(force_insert=True)
                if not call.test:
                    ledger.hold(_payer(call), amount)
            else:
                held = max(amount, call.held)
                if not self._row(Call.Status.RUNNING).update(held=held, provider_id=provider_id):
                    raise ApiError("provider_error", "The call was given up before another provider could be tried.")
                if held > call.held:
                    ledger.hold(_payer(call), held - call.held, attempt=attempt)
                call.held, call.provider_id = held, provider_id
        self._lease = self._lease or Lease(Call, call.pk)

    def settle(self, status: str, *, charge: Decimal, error: ApiError | None, **facts: Any) -> bool:
        """End the call, and say whether this did. If the database stays down, the lease lapses instead."""
        lease, self._lease = self._lease, None
        if lease is None:
            return False
        facts |= {"status": status, "charged": charge, **_ended()}
        if error:
            facts |= {"error_code": error.code, "error_message": error.message}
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

    @transaction.atomic
    def _write(self, facts: dict[str, Any]) -> None:
        if self._row(Call.Status.RUNNING).update(**facts):
            ledger.settle(_payer(self.call), held=self.call.held, charge=facts["charged"])
        elif self._row(Call.Status.LOST).update(**{"error_code": "", "error_message": "", **facts}):
            # This process stalled for so long that the worker released the hold, but the answer was delivered.
            ledger.settle(_payer(self.call), held=NOTHING, charge=facts["charged"])

    def _row(self, status: str) -> Any:
        return Call.objects.filter(pk=self.call.pk, status=status)


def release_lost_calls() -> None:
    """Release the holds of calls whose web process has died."""
    for call in Call.objects.filter(lease_until__lt=timezone.now()):
        with transaction.atomic():
            if Call.objects.filter(pk=call.pk, lease_until=call.lease_until, held=call.held).update(
                status=Call.Status.LOST,
                error_code="outcome_unknown",
                error_message="The web process that served this call stopped.",
                **_ended(),
            ):
                ledger.settle(_payer(call), held=call.held, charge=NOTHING)


def _ended() -> dict[str, Any]:
    return {"held": NOTHING, "lease_until": None, "finished_at": timezone.now()}


def _payer(call: Call) -> ledger.Payer:
    return ledger.Payer(call.user_id, call.api_key_id, call.pk)
