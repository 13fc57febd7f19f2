"""The two django-q2 tasks. Either may be delivered twice, and is safe to repeat."""

import logging
import time

from django.conf import settings

from generation.models import Cluster
from generation.worker import clusters, lifeline
from generation.worker.chores import SLOW_CHORES
from generation.worker.dispatcher import Dispatcher

logger = logging.getLogger(__name__)


def dispatch(cluster: str, previous_turn: int) -> None:
    """Dispatch for a time box, enqueue a successor, and drain once it has taken over.

    Until then this task goes on claiming, so polling never stops, even if every other process is draining.
    """
    with lifeline.keep_alive:
        if lifeline.cut.is_set() or not clusters.take_turn(cluster, previous_turn):
            return
        turn = previous_turn + 1
        hand_over_at: float | None = time.monotonic() + settings.GESSO_DISPATCH_TIME_BOX

        def still_leading() -> bool:
            nonlocal hand_over_at
            if hand_over_at and time.monotonic() >= hand_over_at:
                clusters.enqueue_dispatcher(cluster, turn=turn)
                hand_over_at = None
            return clusters.report_work(cluster, turn)

        Dispatcher().run(still_leading=still_leading, must_stop=lifeline.cut.is_set)


def keep_house(cluster: str) -> None:
    for silent in Cluster.objects.filter(name=cluster).exclude(pk__in=Cluster.objects.working()):
        clusters.enqueue_dispatcher(cluster, turn=silent.turn)
    for chore in SLOW_CHORES:
        try:
            chore()
        except Exception:
            logger.exception("The chore %s failed", chore.__name__)
