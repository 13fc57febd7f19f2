"""Every list, over 100,000 messages and 100,000 jobs: the same few queries for any page, and no table read whole."""

import re

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from accounts.models import LedgerEntry, User
from conversations.models import Conversation, Message, Relation, Resource
from generation.models import Asset, Job
from tests.api.routes import make_belongings
from tests.clients import Api

pytestmark = pytest.mark.postgres

USERS = 50
#: The other queries find the key, and now and then check that the catalog has not changed.
LISTED_TABLES = re.compile(r'FROM "(conversations_|generation_|accounts_ledgerentry)')


def row_id(kind, number="n"):
    return f"md5('{kind}' || ({number}))::uuid"


def multiply(row, count, **columns):
    """Insert copies of a row, with SQL expressions of the copy's number `n` in some of its columns."""
    table = row._meta.db_table
    fields = [field for field in row._meta.concrete_fields if field.name in columns or not field.db_returning]
    names = ", ".join(field.column for field in fields)
    values = ", ".join(str(columns.get(field.name, field.column)) for field in fields)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {table} ({names}) SELECT {values} FROM {table}, generate_series(0, {count - 1}) n "
            f"WHERE id = '{row.pk}'"
        )
        cursor.execute(f"ANALYZE {table}")


def crowd(api, mine):
    """The caller has one in fifty of all rows, and every message."""
    others = User.objects.bulk_create(User(username=f"user-{number}") for number in range(USERS - 1))
    user = f"(ARRAY{[api.user.pk, *(other.pk for other in others)]})[n % {USERS} + 1]"
    spread = {"user": user, "created_at": "now() - n * interval '1 second'"}
    one_of_my_jobs = row_id("job", f"n % 2000 * {USERS}")
    labels = dict.fromkeys(("project_id", "target_type", "target_id", "tag_id", "media_type"), "(n % 7)::text")
    storyboard = Resource.objects.get(pk=mine["storyboards"])
    relation = Relation.objects.create(source=storyboard, target=storyboard, position=0)

    multiply(
        Job.objects.get(),
        100_000,
        **spread,
        id=row_id("job"),
        conversation_id=f"CASE n % 1000 WHEN 0 THEN conversation_id ELSE {row_id('conversation', 'n / 20')} END",
        status="CASE n % 17 WHEN 0 THEN 'failed' ELSE 'succeeded' END",
        kind="CASE n % 3 WHEN 0 THEN 'video' ELSE 'image' END",
        model_id="'model-' || n % 11",
        test="n % 13 = 0",
        due_at="NULL",
        recipe="'{\"params\": {}}'",
    )
    multiply(Asset.objects.get(), 20_000, **spread, id=row_id("asset"), job=row_id("job"))
    multiply(LedgerEntry.objects.first(), 20_000, **spread, job_id=row_id("job"))
    multiply(Conversation.objects.get(), 20_000, **spread, **labels, id=row_id("conversation"))
    multiply(Message.objects.get(role=1), 100_000, id=row_id("message"), order_index="n + 2", job=one_of_my_jobs)
    multiply(storyboard, 20_000, **spread, id=row_id("resource"), asset=row_id("asset"), project_id="(n % 7)::text")
    multiply(relation, 200, target=row_id("resource", f"n * {USERS}"), position="n + 1")
    multiply(relation, 20_000, source=row_id("resource"), target=row_id("resource", "n / 2"))
    Conversation.objects.filter(pk=mine["conversations"]).update(message_count=100_002)
    Resource.objects.filter(pk=storyboard.pk).update(asset=mine["assets"])


def plan_of(select):
    with connection.cursor() as cursor:
        cursor.execute(f"EXPLAIN {select}")
        return "\n".join(line for (line,) in cursor.fetchall())


def test_every_list_takes_a_constant_number_of_queries_and_uses_an_index(db, ark, settings):
    settings.AI_RATE_LIMIT_PER_MINUTE = 0
    api = Api(credits=100)
    mine = make_belongings(api)
    crowd(api, mine)
    messages = f"conversations/{mine['conversations']}/messages"
    indexes = {
        f"{messages}?": "message_in_order",
        f"{messages}?page=1000": "message_in_order",
        f"{messages}?order=desc": "message_in_order",
        "jobs?": "job_by_user",
        "jobs?status=failed": "job_by_status",
        "jobs?modelId=Model-3": "job_by_model",
        f"jobs?conversationId={mine['conversations']}": "job_by_conversation",
        "jobs?generationType=video": "job_by_",
        "jobs?test=true": "job_by_",
        "conversations?": "conversation_by_user",
        **{
            f"conversations?{query}": "conversation_by_"
            for query in ("projectId=1", "targetType=1", "targetId=1", "tagId=1", "mediaType=1", "status=active")
        },
        **{f"resources?{query}": "resource_by_" for query in ("", "projectId=1", "resourceType=5", "search=mei")},
        f"conversations/storyboards/{mine['storyboards']}/related-resources?": "relation_once",
        "credits/entries?": "ledger_by_user",
    }

    for path, index in indexes.items():
        counts = []
        for size in (2, 50):
            with CaptureQueriesContext(connection) as queries:
                assert len(api.get(f"{path}&pageSize={size}").json()["items"]) == size, path
            selects = [query["sql"] for query in queries if LISTED_TABLES.search(query["sql"])]
            counts.append(len(selects))
            plans = "\n".join(map(plan_of, selects))
            assert index in plans, f"{path}\n{plans}"
            assert "Seq Scan" not in plans, f"{path}\n{plans}"
        assert counts[0] == counts[1] <= 5, path

    # Spares the test's teardown from checking every foreign key of every row.
    transaction.set_rollback(True)
