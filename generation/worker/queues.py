"""Who is waiting at each provider, and whose turn it is."""

import itertools
from collections import Counter, defaultdict, deque
from collections.abc import Mapping

from django.db import connection
from django.utils import timezone

#: An idle worker asks this a hundred times a second, and the ORM would triple the cost.
DUE = """
    SELECT provider_id, user_id, COUNT(*) FROM generation_job WHERE step = %s AND due_at <= %s
    GROUP BY provider_id, user_id ORDER BY MIN(due_at)
"""

#: How many due jobs each user has, by id, starting with whoever has waited longest.
Queue = Mapping[int, int]


def due_queues(step: str) -> Mapping[int | None, Queue]:
    """The jobs that are due for a step, by provider id. The sandbox's is None."""
    queues: dict[int | None, dict[int, int]] = defaultdict(dict)
    with connection.cursor() as cursor:
        cursor.execute(DUE, [str(step), connection.ops.adapt_datetimefield_value(timezone.now())])
        for provider_id, user_id, count in cursor.fetchall():
            queues[provider_id][user_id] = count
    return queues


class Turns:
    """Shares scarce places among users in turn, so that one user's backlog does not hold up the others."""

    def __init__(self) -> None:
        self._last_turn: dict[int, int] = {}
        self._numbers = itertools.count(1)

    def share(self, places: int, queue: Queue) -> Counter[int]:
        shares: Counter[int] = Counter()
        users = deque(sorted(queue, key=lambda user_id: self._last_turn.get(user_id, 0)))
        for _ in range(min(places, sum(queue.values()))):
            user_id = users.popleft()
            shares[user_id] += 1
            self._last_turn[user_id] = next(self._numbers)
            if shares[user_id] < queue[user_id]:
                users.append(user_id)
        return shares
