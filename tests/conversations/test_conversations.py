import pytest

from conversations.models import Conversation
from tests.conversations.storyboard import created, messages, new_conversation, refusal, send

LABELS = ["projectId", "targetType", "targetId", "tagId", "mediaType"]


def titles(api, query=""):
    return [item["title"] for item in api.get(f"conversations?{query}").json()["items"]]


def test_a_conversation_needs_no_fields(live_api):
    conversation = created(live_api.post("conversations"))

    assert (conversation["title"], conversation["status"], conversation["messageCount"]) == ("", "active", 0)
    assert [conversation[label] for label in LABELS] == [None] * 5
    assert live_api.get(f"conversations/{conversation['conversationId']}/").json() == conversation


@pytest.mark.parametrize("label", LABELS)
def test_a_label_keeps_its_type_and_matches_in_either(live_api, label):
    values = {"number": 7, "text": "7", "padded": "007", "quoted": '"7"', "zero": 0, "half": 1.5, "huge": 10**30}
    for title, value in values.items():
        stored = live_api.get(new_conversation(live_api, title=title, **{label: value})).json()[label]
        assert (stored, type(stored)) == (value, type(value))

    assert titles(live_api, f"{label}=7") == ["text", "number"]
    for title in ("padded", "quoted", "zero", "half", "huge"):
        assert titles(live_api, f"{label}={values[title]}") == [title]


@pytest.mark.parametrize("value", [True, [1], {"id": 1}, "x" * 201])
def test_a_label_is_short_text_or_a_number(live_api, value):
    assert refusal(live_api.post("conversations", {"tagId": value})) == (400, "invalid_request", "tagId")


def test_filters_combine_and_the_last_one_used_comes_first(live_api, make_api):
    first = new_conversation(live_api, title="first", projectId="短片", tagId=1)
    new_conversation(live_api, title="second", projectId="短片", tagId=2, status="archived")
    new_conversation(make_api("grace"), title="theirs", projectId="短片", tagId=1)
    assert titles(live_api, "projectId=%E7%9F%AD%E7%89%87") == ["second", "first"]

    send(live_api, first)

    assert titles(live_api) == ["first", "second"]
    assert titles(live_api, "projectId=%E7%9F%AD%E7%89%87&tagId=2") == titles(live_api, "status=archived") == ["second"]
    assert titles(live_api, "pageSize=1&page=2") == ["second"]


def test_a_change_touches_only_the_fields_sent(live_api):
    path = new_conversation(live_api, title="Draft", projectId=3, tagId="old")

    changed = live_api.patch(path, {"title": "<b>Final</b> ", "tagId": None, "messageCount": 9}).json()

    assert [changed[name] for name in ("title", "projectId", "tagId", "messageCount")] == ["<b>Final</b> ", 3, None, 0]
    assert live_api.get(path).json() == changed
    assert refusal(live_api.patch(path, {"status": "deleted"})) == (400, "invalid_request", "status")


def test_an_archived_conversation_is_read_but_not_added_to(live_api, ark):
    path = new_conversation(live_api)
    job_id = created(send(live_api, path, model="painter"))["aiJobId"]
    live_api.patch(path, {"status": "archived"})
    assert live_api.post(f"jobs/{job_id}/cancel").status_code == 200

    for reply in (
        send(live_api, path),
        send(live_api, path, model="painter"),
        live_api.post(f"{path}/generate", {"modelId": "painter", "prompt": "A kite"}),
        live_api.post(f"jobs/{job_id}/retry"),
    ):
        assert refusal(reply) == (409, "conflict", None)
    assert (len(messages(live_api, path)), live_api.credits()["balance"]) == (2, 100)

    live_api.patch(path, {"status": "active"})
    assert created(send(live_api, path))["orderIndex"] == 2


def test_a_deleted_conversation_is_gone_but_keeps_its_rows_and_its_jobs(live_api, ark, run_jobs):
    path = new_conversation(live_api)
    job_id = created(send(live_api, path, model="painter"))["aiJobId"]

    assert live_api.delete(path).status_code == 204

    replies = [live_api.get(path), live_api.get(f"{path}/messages"), send(live_api, path), live_api.delete(path)]
    assert [reply.status_code for reply in replies] == [404] * 4
    assert (titles(live_api), Conversation.objects.get().messages.count()) == ([], 2)
    run_jobs()
    assert live_api.job(job_id)["status"] == "succeeded"


def test_a_test_key_cannot_change_a_conversation_that_was_made_or_used_live(live_api, test_api):
    made_live, used_live, untouched = map(new_conversation, (live_api, test_api, test_api))
    created(send(live_api, used_live))
    created(send(test_api, made_live))

    for path in (made_live, used_live):
        assert test_api.patch(path, {"title": "Mine"}).status_code == test_api.delete(path).status_code == 403
    assert test_api.delete(untouched).status_code == 204
