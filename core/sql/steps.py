"""A change made of steps, of which all happen or none.

On PostgreSQL, outside a transaction, the steps travel as one statement, so no lock is held while Python runs.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from typing import Any, NamedTuple

from django.db import DatabaseError, transaction
from django.db.models import Model

from core.database import release_connection
from core.sql.group_commit import RolledBack, commit_with_others
from core.sql.statements import database

Refusal = Callable[[], Exception]


class Step(NamedTuple):
    """An INSERT or UPDATE that must change a row. It cannot see what the other steps of its change write."""

    sql: str
    params: Sequence[Any]
    #: Makes the error to raise if it changes none.
    refusal: Refusal | None = None


def apply(steps: Sequence[Step], *, group: Hashable) -> None:
    """Make the change, or raise its first refusal. Changes that lock the same row should name the same `group`."""
    if not steps:
        return
    db = database()
    if db.vendor != "postgresql" or db.in_atomic_block:
        _apply_in_turn(db, steps)
        return
    release_connection()
    sql = _as_one_statement(*(step.sql for step in steps))
    try:
        commit_with_others(group, sql, [param for step in steps for param in step.params])
    except RolledBack:
        # This finds the step that refuses, or succeeds if the refusal was another change's.
        _apply_in_turn(db, steps)


def inserting(*rows: Model) -> Step:
    """Like `bulk_create`, it sends no signal. A key that the database generates is not read back."""
    model, db = type(rows[0]), database()
    fields = _given_fields(model)
    params = [field.get_db_prep_save(getattr(row, name), db) for row in rows for name, field in fields.items()]
    return Step(_insert_sql(model, len(rows)), params)


def updating(model: type[Model], where: dict[str, Any], values: dict[str, Any], refusal: Refusal) -> Step:
    fields, db = _fields(model), database()
    params = [fields[name].get_db_prep_value(value, db) for name, value in (*values.items(), *where.items())]
    return Step(_update_sql(model, tuple(values), tuple(where)), params, refusal)


def _apply_in_turn(db: Any, steps: Sequence[Step]) -> None:
    with transaction.atomic(savepoint=any(step.refusal for step in steps)), db.cursor() as cursor:
        for step in steps:
            cursor.execute(step.sql, step.params)
            if not cursor.rowcount:
                raise step.refusal() if step.refusal else DatabaseError(f"No row was changed by: {step.sql}")


@cache
def _as_one_statement(*steps: str) -> str:
    """CASE makes the steps run, and so take their locks, in order."""
    parts = ", ".join(f"step_{number} AS ({sql} RETURNING 1)" for number, sql in enumerate(steps))
    checks = " ".join(f"WHEN NOT EXISTS (TABLE step_{number}) THEN 0" for number in range(len(steps)))
    return f"WITH {parts} SELECT 1 / CASE {checks} ELSE 1 END -- A refused step undoes all by dividing by zero."


@cache
def _insert_sql(model: type[Model], rows: int) -> str:
    columns = [f'"{field.column}"' for field in _given_fields(model).values()]
    row = f"({', '.join(['%s'] * len(columns))})"
    return f"INSERT INTO {model._meta.db_table} ({', '.join(columns)}) VALUES {', '.join([row] * rows)}"


@cache
def _update_sql(model: type[Model], changed: tuple[str, ...], matched: tuple[str, ...]) -> str:
    changes, conditions = ([f'"{_fields(model)[name].column}" = %s' for name in names] for names in (changed, matched))
    return f"UPDATE {model._meta.db_table} SET {', '.join(changes)} WHERE {' AND '.join(conditions)}"


@cache
def _fields(model: type[Model]) -> dict[str, Any]:
    return {field.attname: field for field in model._meta.concrete_fields}


@cache
def _given_fields(model: type[Model]) -> dict[str, Any]:
    return {name: field for name, field in _fields(model).items() if field is not model._meta.auto_field}
