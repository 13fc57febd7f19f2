import pytest

from conversations.models import Message
from generation.idempotency.claims import Claim
from generation.models import Job
from tests.conversations.storyboard import created, messages, new_conversation, refusal, send


@pytest.fixture
def path(live_api):
    return new_conversation(live_api)


def test_a_plain_message_is_kept_as_sent_and_starts_nothing(live_api, path):
    message = created(send(live_api, path, " <i>日落</i>\n"))

    assert [message[name] for name in ("role", "content", "metaData", "orderIndex")] == [1, " <i>日落</i>\n", {}, 0]
    assert not message.keys() & {"aiJobId", "generation"}
    assert (messages(live_api, path), Job.objects.count()) == ([message], 0)


@pytest.mark.parametrize(
    ("query", "indexes"),
    [
        ("", [0, 1, 2, 3, 4]),
        ("pageSize=2&page=2", [2, 3]),
        ("pageSize=2&page=3", [4]),
        ("pageSize=2&page=4", []),
        ("pageSize=2&order=desc", [4, 3]),
        ("pageSize=2&order=desc&page=3", [0]),
    ],
)
def test_messages_are_paged_from_either_end(live_api, path, query, indexes):
    for number in range(5):
        send(live_api, path, str(number))

    page = live_api.get(f"{path}/messages?{query}").json()

    assert [(item["orderIndex"], item["content"]) for item in page["items"]] == [(each, str(each)) for each in indexes]
    assert page["total"] == 5


def test_the_ai_message_follows_its_job(live_api, path, ark, run_jobs):
    config = {"generationType": "video", "businessParams": {"shot": 3}}
    sent = created(send(live_api, path, "A kite", "Clip-Maker", {"resolution": "720p", "duration": 4}, **config))

    assert sent["metaData"] == {
        "generate": {"modelId": "Clip-Maker", "aiParams": {"resolution": "720p", "duration": 4}, **config}
    }
    generation = sent["generation"]
    assert generation["jobId"] == generation["taskId"] == sent["aiJobId"]
    assert [generation[name] for name in ("status", "estimatedCredits", "referenceImagesCount")] == ["queued", 10, 0]
    assert live_api.credits()["held"] == 10

    run_jobs()

    asked, answer = messages(live_api, path)
    assert (asked["messageId"], answer["role"], answer["aiJobId"]) == (sent["messageId"], 2, sent["aiJobId"])
    assert (answer["generation"]["status"], answer["updatedAt"]) == ("succeeded", answer["generation"]["finishedAt"])
    assert live_api.download(answer["generation"]["outputs"][0]["url"]) == ark.video
    assert live_api.credits() == {"balance": 90, "held": 0, "spent": 10}


@pytest.mark.parametrize(
    ("model", "ai_params", "expected"),
    [
        ("nobody", {}, (404, "model_not_found")),
        ("painter", {"size": "9K"}, (422, "invalid_parameter")),
        ("clip-maker", {"size": "1080P", "duration": 4}, (422, "constraint_violation")),
        ("painter", {"n": 4}, (402, "insufficient_credits")),
    ],
)
def test_a_refusal_stores_and_holds_nothing(make_api, ark, model, ai_params, expected):
    api = make_api(credits=15)
    path = new_conversation(api)

    assert refusal(send(api, path, "A kite", model, ai_params))[:2] == expected

    assert (Message.objects.count(), Job.objects.count(), api.credits()["balance"]) == (0, 0, 15)
    assert created(send(api, path))["orderIndex"] == 0


def test_generating_and_retrying_each_add_an_ai_message(live_api, path, ark, run_jobs):
    ark.script("blocked")
    reply = live_api.post(f"{path}/generate", {"generationType": "image", "modelId": "painter", "prompt": "A kite"})
    assert reply.status_code == 202
    run_jobs()
    retry = live_api.post(f"jobs/{reply.json()['jobId']}/retry")
    run_jobs()

    first, second = messages(live_api, path)

    assert [(each["role"], each["aiJobId"]) for each in (first, second)] == [
        (2, each.json()["jobId"]) for each in (reply, retry)
    ]
    assert (first["generation"]["error"]["code"], second["generation"]["status"]) == ("content_blocked", "succeeded")
    assert live_api.get(f"jobs?conversationId={first['conversationId']}").json()["total"] == 2


def test_a_job_of_a_deleted_conversation_can_still_be_retried(live_api, path, ark):
    job_id = created(send(live_api, path, model="painter"))["aiJobId"]
    live_api.post(f"jobs/{job_id}/cancel")
    live_api.delete(path)

    assert (live_api.post(f"jobs/{job_id}/retry").status_code, Message.objects.count()) == (202, 2)


@pytest.mark.parametrize("reply_was_kept", [True, False])
@pytest.mark.parametrize(
    ("route", "body", "name"),
    [
        ("messages", {"content": "A kite", "generate": {"modelId": "painter"}}, "messageId"),
        ("generate", {"prompt": "A kite", "modelId": "painter"}, "jobId"),
    ],
)
def test_a_repeat_with_a_key_gets_the_first_result(live_api, path, ark, monkeypatch, route, body, name, reply_was_kept):
    if not reply_was_kept:
        monkeypatch.setattr(Claim, "keep", lambda claim, *reply, **options: claim.end())
    key = {"Idempotency-Key": "once"}

    first, repeat = (live_api.post(f"{path}/{route}", body, key) for _ in range(2))

    assert (repeat.status_code, repeat.json()[name]) == (first.status_code, first.json()[name])
    assert (Job.objects.count(), Message.objects.filter(role=2).count(), live_api.credits()["held"]) == (1, 1, 10)
    assert refusal(live_api.post(f"{new_conversation(live_api)}/{route}", body, key))[1] == "idempotency_mismatch"
