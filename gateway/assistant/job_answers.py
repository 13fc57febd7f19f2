"""Answers in chat form for a message that started an image or a video job."""

import re
from collections.abc import Iterator

from django.conf import settings
from django.http import HttpResponseBase, JsonResponse, StreamingHttpResponse
from django.utils import timezone
from rest_framework.request import Request

from core.database import release_connection
from core.error_responses import as_api_error
from gateway.openai.base import labelled
from gateway.openai.drawing import await_success
from generation.jobs.cancelling import give_up_if_no_worker
from generation.jobs.waiting import wait_for_end
from generation.media.links import base_url_of, link_to
from generation.models import Job
from generation.relay.streaming import STREAM_HEADERS
from providers.chat import sse
from providers.chat.shapes import Document, completion

CHINESE = re.compile("[\u4e00-\u9fff]")
#: In English, and in Chinese.
SENTENCES = {
    "image": ("Here is your picture.", "图片画好了。"),
    "video": ("Your video is being made. Its task id is {id}", "视频正在生成。任务编号是 {id}"),
}
NO_TOKENS = {"prompt_tokens": 0, "completion_tokens": 0, "total_tokens": 0}


def answer_for(request: Request, job: Job, *, streamed: bool) -> HttpResponseBase:
    """An image is waited for. A video takes minutes, so its task id is the answer."""
    response: HttpResponseBase
    if streamed:
        events = _events(request, job)
        response = StreamingHttpResponse(
            events, content_type="text/event-stream; charset=utf-8", headers=STREAM_HEADERS
        )
    else:
        text, facts = _outcome(request, job)
        response = JsonResponse({**completion(job.model_id, {"content": text}), "usage": NO_TOKENS, **facts})
    return labelled(response, job.pk, job.warnings)


def _outcome(request: Request, job: Job) -> tuple[str, Document]:
    """The message's text, and the same facts as fields for a program to read."""
    sentence = SENTENCES[job.kind][bool(CHINESE.search(job.prompt))].format(id=job.pk)
    if job.kind == "video":
        return sentence, {"job_id": str(job.pk), "task_id": str(job.pk)}
    assets = await_success(request, job).outputs.all()
    urls = [link_to(asset.pk, base_url_of(request), asset.mime_type) for asset in assets]
    text = "\n\n".join([sentence, *(f"![image]({url})" for url in urls)])
    return text, {"job_id": str(job.pk), "data": [{"url": url} for url in urls]}


def _events(request: Request, job: Job) -> Iterator[bytes]:
    head = completion(job.model_id, {}) | {"object": "chat.completion.chunk", "job_id": str(job.pk)}

    def event(delta: Document, finish_reason: str | None = None, **facts: object) -> bytes:
        return sse.event({**head, "choices": [{"index": 0, "delta": delta, "finish_reason": finish_reason}], **facts})

    release_connection()
    yield event({"role": "assistant", "content": ""})
    try:
        while job.kind == "image" and timezone.now() < job.deadline:
            if (job := wait_for_end(job, settings.GESSO_HEARTBEAT_INTERVAL)).finished:
                break
            give_up_if_no_worker(job)
            release_connection()
            yield sse.HEARTBEAT
        text, facts = _outcome(request, job)
    except Exception as error:
        ending = sse.event(as_api_error(error).body())
    else:
        ending = event({"content": text}, **facts) + event({}, "stop")
    release_connection()
    yield ending + sse.DONE
