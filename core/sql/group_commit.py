"""Lets statements that would queue for one row share a transaction, and so one wait for the disk.

A statement that comes while its group is committing goes with the group's next commit. One that comes alone never
waits for company. Each caller returns only once its own statement is committed.
"""

import threading
from collections.abc import Hashable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from queue import SimpleQueue
from typing import Any

from core.sql.statements import database, prepared_cursor

#: SQLSTATE classes that leave no doubt of the outcome: data errors, broken constraints and deadlocks.
REFUSALS = ("22", "23", "40")


class RolledBack(Exception):
    """PostgreSQL refused one statement of the transaction, so none took effect."""


@dataclass
class Member:
    sql: str
    params: Sequence[Any]
    #: Gets True when it is this member's turn to commit for its group. Else False, or the error of that commit.
    leads: "SimpleQueue[bool | BaseException]" = field(default_factory=SimpleQueue)


#: A group is here while it is committing, with the members that wait for its next commit.
_waiting: dict[Hashable, list[Member]] = {}
_lock = threading.Lock()


def commit_with_others(group: Hashable, sql: str, params: Sequence[Any]) -> None:
    """If any statement of the transaction fails, every member gets that error."""
    member = Member(sql, params)
    with _lock:
        if busy := group in _waiting:
            _waiting[group].append(member)
        else:
            _waiting[group] = []
    leads = member.leads.get() if busy else True
    if isinstance(leads, BaseException):
        raise leads
    if leads:
        _lead(group, member)


def _lead(group: Hashable, leader: Member) -> None:
    with _lock:
        followers, _waiting[group] = _waiting[group], []
    failure = None
    try:
        _commit([leader, *followers])
    except BaseException as error:
        failure = error
        raise
    finally:
        # The next leader wakes first, so that PostgreSQL works while the followers do.
        with _lock:
            if _waiting[group]:
                _waiting[group].pop(0).leads.put(True)
            else:
                del _waiting[group]
        for follower in followers:
            follower.leads.put(failure or False)


def _commit(members: Sequence[Member]) -> None:
    import psycopg

    with prepared_cursor(database()) as cursor:
        try:
            # All that a pipeline sends is one transaction, and one round trip.
            with cursor.connection.pipeline() if len(members) > 1 else nullcontext():
                for member in members:
                    cursor.execute(member.sql, member.params)
        except psycopg.Error as error:
            if isinstance(error, psycopg.errors.PipelineAborted) or (error.sqlstate or "").startswith(REFUSALS):
                raise RolledBack from error
            raise
