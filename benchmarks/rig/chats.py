"""The chat request that the benchmarks send, and what makes a reply to it right."""

import json
from functools import partial

from benchmarks.rig import load
from benchmarks.rig.instant import ANSWER, WORD
from benchmarks.rig.upstream import CHAT_MODEL

PATH = "/v1/chat/completions"
REQUEST = {"model": CHAT_MODEL, "messages": [{"role": "user", "content": "What is a kite?"}], "max_tokens": 200}
WARM_UP = 200


def ask(target: load.Target, count: int, at_once: int = 1) -> load.Outcome:
    return load.send(target, PATH, REQUEST, _is_the_answer, count=count, at_once=at_once)


def ask_for_streams(target: load.Target, count: int, words: int) -> load.Outcome:
    request = {**REQUEST, "stream": True, "stream_options": {"include_usage": True}}
    return load.send(target, PATH, request, partial(_is_the_whole_stream, words), count=count, at_once=count)


def _is_the_answer(body: bytes) -> bool:
    completion = json.loads(body)
    return completion["choices"][0]["message"]["content"] == ANSWER and completion["usage"]["total_tokens"] > 0


def _is_the_whole_stream(words: int, body: bytes) -> bool:
    *events, last = (line[6:] for line in body.splitlines() if line.startswith(b"data: "))
    chunks = [json.loads(event) for event in events]
    text = "".join(choice["delta"].get("content") or "" for chunk in chunks for choice in chunk["choices"])
    return last == b"[DONE]" and text == WORD * words and chunks[-1]["usage"]["completion_tokens"] == words
