"""Runs the requests of docs/frontend.md in order, and holds each reply to the one that the guide shows."""

import json
import re
from pathlib import Path

GUIDE = (Path(__file__).parents[2] / "docs" / "frontend.md").read_text()
EXCHANGE = re.compile(r"```http\n([^`]*)\n```(?:\s*```json\n([^`]*)```)?")


def shortened(actual, shown):
    """The reply with only the fields that the guide shows, and `…` where the guide has it for some text."""
    if isinstance(shown, dict):
        return {key: shortened(actual[key], value) for key, value in shown.items()}
    if isinstance(shown, list):
        return [shortened(*pair) for pair in zip(actual, shown, strict=True)]
    return shown if shown == "…" and isinstance(actual, str) else actual


def test_the_guide_works_as_written(test_api, shipped_catalog, run_jobs):
    exchanges, ids = EXCHANGE.findall(GUIDE), {}
    assert len(exchanges) == GUIDE.count("```http") > 0
    assert sum(bool(shown) for _, shown in exchanges) == GUIDE.count("```json")

    for request, shown in exchanges:
        head, _, body = re.sub(r"\{(\w+Id)\}", lambda name: ids[name[1]], request).partition("\n\n")
        line, *headers = head.splitlines()

        reply = test_api.request(*line.split(), body, dict(header.split(": ") for header in headers))

        assert (reply.status_code >= 400) == shown.startswith('{"error"'), reply.text
        if shown:
            assert shortened(reply.json(), json.loads(shown)) == json.loads(shown), line
        ids.update(re.findall(r'"(\w+Id)":"([^"]*)"', reply.text))
        run_jobs()
