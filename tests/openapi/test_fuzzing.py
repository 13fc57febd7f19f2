"""Schemathesis against a real server. It has no worker, so no URL that is generated is ever contacted."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from urllib.parse import urlsplit

from tests.openapi import belongings
from tests.openapi.document import CHECKS, operations
from tests.server import Server

SEED = os.environ.get("FUZZ_SEED", "1")
EXAMPLES = os.environ.get("FUZZ_EXAMPLES", "12")
PHASES = os.environ.get("FUZZ_PHASES", "fuzzing")

FINISH_JOBS = """
from generation.models import Job
from generation.worker.dispatcher import Dispatcher
Dispatcher().run(still_leading=lambda: True, must_stop=lambda: not Job.objects.filter(finished_at=None).exists())
"""
IMAGE_MODELS, VIDEO_MODELS = [belongings.IMAGE_MODEL, "gpt-image-2"], [belongings.VIDEO_MODEL, "wan2.6-t2v"]
VISUAL_MODELS = IMAGE_MODELS + VIDEO_MODELS
SIZES = ["1K", "720P", "1024x1024", "1280x720"]
MODELS_BY_OPERATION = {
    "openai_chat_completions_create": ["qwen3-max"],
    "llmage_text": ["qwen3-max"],
    "openai_speech_create": ["tts-1"],
    "openai_images_generate": IMAGE_MODELS,
    "openai_images_edit": IMAGE_MODELS,
    "openai_videos_create": VIDEO_MODELS,
}


def real_values(server, api):
    """Values that get past the look-ups, by the parameter that they go in. Some jobs have ended and one never will."""
    jobs = [belongings.video_job(api), belongings.video_job(api, "[sandbox:fail]")]
    conversations = [belongings.conversation(api)["conversationId"] for _ in range(2)]
    server.run("shell", "--command", FINISH_JOBS)
    jobs.append(belongings.video_job(api))
    assets = [belongings.asset(api) for _ in range(2)]
    asset_ids, links = ([asset[field] for asset in assets] for field in ("assetId", "url"))
    resources = [belongings.resource(api)["resourceId"] for _ in range(2)]
    return {
        **dict.fromkeys(["path.jobId", "path.video_id", "path.task_id", "query.taskid", "body.taskid"], jobs),
        **dict.fromkeys(["query.llmid", "body.llmid"], VIDEO_MODELS),
        **dict.fromkeys(["path.modelId", "path.model", "body.modelId", "body.generate.modelId"], VISUAL_MODELS),
        **dict.fromkeys(["path.id", "body.assetId"], asset_ids),
        **dict.fromkeys(["path.resourceId", "body.relatedIds[*]"], resources),
        **dict.fromkeys(["body.imageUrl", "body.url", "body.image", "body.aiParams.referenceImages[*]"], links),
        **dict.fromkeys(["body.size", "body.aiParams.size"], SIZES),
        "path.conversationId": conversations,
        "path.storyboardId": [belongings.storyboard(api)["resourceId"]],
        "path.webhookId": [belongings.webhook(api)["webhookId"]],
        "path.file": [urlsplit(belongings.saved_image(api)["url"]).path.rpartition("/")[2]],
    }


def configuration(values):
    dictionaries = {}

    def binding(parameter, choices):
        name = f"values{len(dictionaries)}"
        dictionaries[name] = f"[dictionaries.{name}]\nvalues = {json.dumps(choices)}"
        return f'"{parameter}" = {{dictionary = "{name}", probability = 0.85}}'

    lines = ["[parameters]", *(binding(*item) for item in values.items())]
    for operation_id, models in MODELS_BY_OPERATION.items():
        lines += ["[[operations]]", f'include-operation-id = "{operation_id}"']
        lines += ["[operations.parameters]", binding("body.model", models)]
    # Hashing a password is slow on purpose.
    lines += ["[[operations]]", 'include-operation-id = "log_in"', "generation.max-examples = 3"]
    return "\n".join([*lines, *dictionaries.values()])


def cancel_waiting_images(api):
    """With no worker, this is what ends the requests that wait for an image."""
    for job in api.get("jobs?status=queued&generationType=image").json()["items"]:
        api.post(f"jobs/{job['jobId']}/cancel")


def fuzz(server, api):
    """Returns schemathesis's exit status and its report."""
    command = [
        *(sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/api/schema?format=json"),
        *("--header", f"Authorization: Bearer {server.test_key}", "--checks", ",".join(CHECKS)),
        *("--seed", SEED, "--max-examples", EXAMPLES, "--phases", PHASES, "--generation-database", "none"),
        *("--suppress-health-check", "all", "--request-timeout", "90", "--max-redirects", "0", "--no-shrink"),
    ]
    report = server.directory / "report"
    with (
        report.open("w") as output,
        subprocess.Popen(command, cwd=server.directory, stdout=output, stderr=output) as process,
    ):
        while process.poll() is None:
            cancel_waiting_images(api)
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
    return process.returncode, report.read_text()


def test_generated_requests_cause_no_server_error_and_no_reply_outside_the_schema():
    with Server(GESSO_MAX_WAIT="0.01") as server:
        server.start("--no-worker", "--workers", "1")
        api = server.client(server.test_key)
        (server.directory / "schemathesis.toml").write_text(configuration(real_values(server, api)))

        status, report = fuzz(server, api)

        print(report)
        assert status == 0
        assert f"Tested: {len(operations())}" in report
        assert "Unhandled error" not in server.log
        server.run("check_ledger")
