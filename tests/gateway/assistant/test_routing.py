"""`/ai/chat` on a live key, against simulated relays."""

import pytest

from gateway.assistant import job_answers, prompts
from gateway.assistant.intents import intent_in
from generation.models import Call, Job
from providers.chat.sse import HEARTBEAT
from tests.assistants import content_of, error_of, saying
from tests.chats import events_in, hanging_up, money, text_in

ERNIE, CLAUDE = "ernie-4.5-turbo-vl", "claude-sonnet-4-20250514"
#: The simulators count 9 tokens in and 6 out.
INTENT_COST, ERNIE_COST = (9 * 21.6 + 6 * 108) / 1e6, (9 * 3 + 6 * 9) / 1e6


def test_each_text_intent_reaches_its_own_model(live_api, relay, judge, settings):
    settings.AI_VISION_MODEL = CLAUDE
    models = {"stem_qa": "qwen3-235b-a22b-thinking-2507", "humanities_qa": ERNIE, "codegen": "qwen3-coder-plus"}
    for intent, model in models.items():
        judge.pieces = [f'{{"intent": "{intent}"}}']
        reply = live_api.post("/ai/chat", saying("A question", temperature=0.3, model="ignored"))
        assert (content_of(reply), reply["X-Gesso-Intent"]) == ("Hello there.", intent)
        assert (relay.chats[-1]["model"], relay.chats[-1]["temperature"]) == (model, 0.3)
    assert money(live_api) == (0, pytest.approx(3 * INTENT_COST + (138 + 81 + 132) / 1e6))
    judge.pieces = ["vision_qa"]
    assert live_api.post("/ai/chat", saying("A question")).json()["model"] == CLAUDE


def test_the_intent_model_gets_the_question_and_a_little_context(live_api, judge):
    earlier = [{"role": "user", "content": "x" * 5000}, {"role": "assistant", "content": "A cat, then."}]
    live_api.post("/ai/chat", saying("Draw it", {"role": "system", "content": "A secret"}, *earlier))
    system, user = judge.submits[0].json["messages"]
    assert user == {"role": "user", "content": "Draw it"}
    assert "A cat, then." in system["content"]
    assert "A secret" not in system["content"]
    assert len(system["content"]) < 1500


@pytest.mark.parametrize(
    ("answer", "intent"),
    [
        ("T2I", "t2i"),
        ('```json\n{"intent": "codegen", "reason": "not stem_qa"}\n```', "codegen"),
        ("<think>t2i or t2v?</think>The answer is **t2v**.", "t2v"),
        ("stem\\_qa\nIt is no codegen.", "stem_qa"),
        ("意图是vision-qa。", "vision_qa"),
        ("Either t2i or t2v", None),
        ('{"intent": "t2image"}', None),
        ("", None),
    ],
)
def test_an_answer_is_read_leniently(answer, intent):
    assert intent_in(answer) == intent


@pytest.mark.parametrize("fault", ["nonsense", "blocked", "hang", "unset", "unknown"])
def test_a_failed_intent_call_falls_back(live_api, relay, judge, settings, fault):
    judge.pieces = ["Bananas"] if fault == "nonsense" else ["codegen"]
    settings.AI_INTENT_MODEL = {"unset": "", "unknown": "no-such-model"}.get(fault, CLAUDE)
    if fault == "hang":
        settings.GESSO_INTENT_TIMEOUT = 0.2
    if fault in ("blocked", "hang"):
        judge.script(fault)
    reply = live_api.post("/ai/chat", saying("A question"))
    assert (content_of(reply), reply["X-Gesso-Intent"]) == ("Hello there.", "humanities_qa")
    assert [chat["model"] for chat in relay.chats] == [ERNIE]
    assert money(live_api) == (0, pytest.approx(ERNIE_COST + INTENT_COST * (fault == "nonsense")))


def test_default_prompts_are_merged_replaced_or_left_out(live_api, relay, judge, prompts_dir):
    def instructions(*given):
        live_api.post("/ai/chat", saying("A question", *given))
        return relay.chats[-1]["messages"][:-1]

    assert instructions() == [{"role": "system", "content": f"{prompts.SYSTEM}\n\n{prompts.WORKPLAN}"}]
    assert instructions({"role": "developer", "content": "Mine"}) == [{"role": "system", "content": "Mine"}]
    (prompts_dir / "system.txt").write_text("你是一位老师。\n", encoding="utf-8")
    (prompts_dir / "workplan.txt").write_text("")
    assert instructions() == [{"role": "system", "content": "你是一位老师。"}]


def test_the_left_chat_is_the_intent_model_alone(live_api, relay, judge, settings):
    settings.AI_LEFT_CHAT_BY_CLAUDE = True
    judge.pieces = ["Sure.\n```json\n", '{"work": {"need": true, "type": "image"}}', "\n```"]
    reply = live_api.post("/ai/chat", saying("Draw a cat", stream=True))
    assert text_in(events_in(reply.getvalue())) == "".join(judge.pieces)
    (asked,) = judge.submits
    assert prompts.WORKPLAN in asked.json["messages"][0]["content"]
    assert (relay.requests, money(live_api)) == ([], (0, pytest.approx(INTENT_COST)))


def test_a_slow_image_keeps_its_stream_alive(live_api, relay, judge, monkeypatch):
    judge.pieces, waits, finish = ["t2i"], iter(range(2)), job_answers.wait_for_end
    monkeypatch.setattr(
        job_answers, "wait_for_end", lambda job, _: finish(job, 0) if next(waits, None) is None else job
    )
    body = live_api.post("/ai/chat", saying("A cat", stream=True)).getvalue()
    opening, picture, closing = events_in(body)
    assert body.count(HEARTBEAT) == 2
    assert opening["choices"][0]["delta"]["role"] == "assistant"
    assert closing["choices"][0]["finish_reason"] == "stop"
    assert picture["data"][0]["url"] in text_in([picture])
    assert live_api.download(picture["data"][0]["url"]) == relay.image
    assert (relay.submits[0].json["model"], relay.submits[0].json["prompt"]) == ("Doubao-seedream-3-0-t2i", "A cat")
    assert money(live_api) == (0, pytest.approx(INTENT_COST + 0.26))


def test_a_video_intent_answers_with_its_task(live_api, relay, judge, run_jobs):
    judge.pieces = ["t2v"]
    reply = live_api.post("/ai/chat", saying("一只小狗"))
    task_id = reply.json()["task_id"]
    assert content_of(reply) == f"视频正在生成。任务编号是 {task_id}"
    run_jobs()
    task = live_api.get(f"/ai/video/task/{task_id}").json()
    assert live_api.download(task["content"]["video_url"]) == relay.video
    assert money(live_api) == (0, pytest.approx(INTENT_COST + 5 * 0.309))


def test_a_repeat_pays_for_neither_call_again(live_api, relay, judge):
    first, second = (live_api.post("/ai/chat", saying("Hi"), {"Idempotency-Key": "k"}) for _ in range(2))
    assert (second.json(), second["X-Gesso-Intent"]) == (first.json(), "humanities_qa")
    assert Call.objects.count() == 2


def test_a_repeat_joins_the_image_of_a_client_that_left(live_api, relay, judge):
    judge.pieces, asked = ["t2i"], ("/ai/chat", saying("A cat", stream=True), {"Idempotency-Key": "k"})
    with hanging_up(live_api.post(*asked)) as pieces:
        next(pieces)
    again = live_api.post(*asked)
    assert "![image]" in text_in(events_in(again.getvalue()))
    assert (again["X-Gesso-Intent"], Job.objects.count(), len(judge.submits)) == ("t2i", 1, 1)


def test_a_missing_key_is_named(live_api, assistant_catalog, settings):
    for route, body in [("/ai/chat", saying("Hi")), ("/ai/draw", {"prompt": "A cat"})]:
        reply = live_api.post(route, body)
        assert error_of(reply) == (503, "no_provider")
        assert "set NEW_API_KEY" in reply.json()["error"]["message"]
    settings.AI_LEFT_CHAT_BY_CLAUDE = True
    assert "set AI_INTENT_KEY" in live_api.post("/ai/chat", saying("Hi")).json()["error"]["message"]
    assert money(live_api) == (0, 0)


def test_bad_routing_options_pay_for_no_intent_call(live_api, judge):
    reply = live_api.post("/ai/chat", saying("A question", provider={"only": ["newapi"], "ignore": ["newapi"]}))

    assert (error_of(reply), judge.submits, money(live_api)) == ((422, "provider_conflict"), [], (0, 0))


def test_an_ignored_provider_does_not_get_the_intent_call(live_api, judge):
    reply = live_api.post("/ai/chat", saying("A question", provider={"ignore": ["intent"]}))

    assert (content_of(reply), judge.submits) == ("Hello there.", [])
