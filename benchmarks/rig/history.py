"""Gives a user a long history quickly: one real job in a conversation, and copies of all its rows."""

from typing import Any

from benchmarks.rig import jobs
from benchmarks.rig.gesso import Gesso
from benchmarks.rig.upstream import IMAGE_MODEL

MESSAGE = {"content": "A kite over the sea", "generate": {"modelId": IMAGE_MODEL}}
NEW_UUID, NEW_JOB = "'id', md5(id::text || n)", "'job_id', md5(job_id::text || n)"
NEW_NUMBER = "'id', nextval(pg_get_serial_sequence('{table}', 'id'))"
#: Each table, with its column for the job and what differs in the copy numbered `n`.
TABLES = {
    "generation_job": ("id", f"{NEW_UUID}, 'created_at', created_at - n * interval '1 minute'"),
    "generation_attempt": ("job_id", f"{NEW_NUMBER}, {NEW_JOB}"),
    "generation_asset": ("job_id", f"{NEW_UUID}, {NEW_JOB}"),
    "accounts_ledgerentry": ("job_id", f"{NEW_NUMBER}, {NEW_JOB}"),
    "conversations_message": ("job_id", f"{NEW_UUID}, {NEW_JOB}, 'order_index', order_index + 2 * n"),
}
COPY = """
    INSERT INTO {table} SELECT copy.* FROM (
        SELECT original, jsonb_build_object({changes}) AS changes
        FROM {table} original, generate_series(1, %(copies)s) n WHERE {column} = %(job)s OFFSET 0
    ) one, jsonb_populate_record(original, changes) copy
"""
TOTALS = [
    "UPDATE accounts_wallet w SET balance = balance - charged * %(copies)s, spent = spent + charged * %(copies)s"
    " FROM generation_job j WHERE j.id = %(job)s AND w.user_id = j.user_id",
    "UPDATE accounts_apikey k SET used = used + charged * %(copies)s"
    " FROM generation_job j WHERE j.id = %(job)s AND k.id = j.api_key_id",
    "UPDATE conversations_conversation c SET message_count = message_count + 2 * %(copies)s"
    " FROM generation_job j WHERE j.id = %(job)s AND c.id = j.conversation_id",
]


def add_history(gesso: Gesso, key: str, count: int) -> dict[str, Any]:
    """Add that many jobs, each with an attempt, an asset, two messages and two ledger entries. Returns the real one."""
    session, api = jobs.session_for(gesso), gesso.url + jobs.API
    session.headers["Authorization"] = f"Bearer {key}"
    conversation = session.post(f"{api}/conversations", json={}).json()["conversationId"]
    job = session.post(f"{api}/conversations/{conversation}/messages", json=MESSAGE).json()["generation"]
    jobs.wait_for_jobs(gesso, 1, f"id = '{job['jobId']}' AND status = 'succeeded'", timeout=60)
    values = {"job": job["jobId"], "copies": count - 1}
    with gesso.postgres.connect() as database, database.transaction():
        for table, (column, changes) in TABLES.items():
            database.execute(COPY.format(table=table, column=column, changes=changes.format(table=table)), values)
        for statement in TOTALS:
            database.execute(statement, values)
    return job
