import pytest

from generation.models import Call
from tests.chats import events_in, money, talker
from tests.simulators.chat import ChatSimulator

T2T = "/llmage/t2t"
ASKED = {"model": "talker", "prompt": "你是谁", "max_tokens": 100}


@pytest.fixture
def vendor(load_catalog, provider_entry):
    with ChatSimulator() as simulator:
        simulator.reasoning = "Hm."
        load_catalog({"providers": [provider_entry(simulator)], "models": [talker("openai")]})
        yield simulator


def test_a_whole_answer_repeats_its_text(live_api, vendor):
    body = live_api.post(T2T, {**ASKED, "sys_prompt": "Be brief.", "enable_search": True}).json()
    assert (body["content"], body["reasoning_content"], body["finish"]) == ("Hello there.", "Hm.", "1")
    assert (body["choices"][0]["message"]["content"], body["usage"]["total_tokens"]) == ("Hello there.", 15)
    assert body["llmusageid"] == str(Call.objects.get().pk)
    sent = vendor.submits[0].json
    assert sent["messages"] == [{"role": "system", "content": "Be brief."}, {"role": "user", "content": "你是谁"}]
    assert (sent["enable_search"], sent.keys() & {"prompt", "sys_prompt"}) == (True, set())
    assert money(live_api) == (0, 0.021)


def test_each_chunk_has_the_extra_fields_and_the_last_has_the_usage(live_api, vendor):
    *chunks, closing = events = events_in(live_api.post(T2T, {**ASKED, "stream": True}).getvalue())
    assert "".join(chunk["content"] for chunk in chunks) == "Hello there."
    assert "".join(chunk["reasoning_content"] or "" for chunk in chunks) == "Hm."
    assert ({chunk["finish"] for chunk in chunks}, chunks[-1]["choices"][0]["finish_reason"]) == ({"0"}, "stop")
    assert (closing["choices"], closing["finish"], closing["usage"]["total_tokens"]) == ([], "1", 15)
    assert {event["llmusageid"] for event in events} == {str(Call.objects.get().pk)}
    assert money(live_api) == (0, 0.021)


def test_a_form_is_typed_and_charged_once_for_one_key(live_api, vendor):
    form = {**ASKED, "sys_prompt": "", "stream": "false", "temperature": "0.5"}
    for _ in range(2):
        assert live_api.client.post(T2T, form, headers={"Idempotency-Key": "k"}).json()["content"] == "Hello there."
    (submit,) = vendor.submits
    assert (submit.json["temperature"], submit.json["max_tokens"], len(submit.json["messages"])) == (0.5, 100, 1)


def test_bad_requests_name_their_field_and_cost_nothing(live_api, vendor):
    for changes, status, param in [
        ({"prompt": None}, 400, "prompt"),
        ({"prompt": ""}, 400, "prompt"),
        ({"sys_prompt": 5}, 400, "sys_prompt"),
        ({"model": None}, 400, "model"),
        ({"model": "nobody"}, 404, "model"),
        ({"stream": "perhaps"}, 422, "stream"),
    ]:
        reply = live_api.post(T2T, ASKED | changes)
        assert (reply.status_code, reply.json()["error"]["param"]) == (status, param)
    assert (vendor.submits, money(live_api)) == ([], (0, 0))
