"""The assistant on a test key, with the shipped catalog."""

import base64
import io
import json
import re

import pytest
from PIL import Image

from generation.models import Call, Job
from tests import samples
from tests.assistants import content_of, saying
from tests.chats import events_in, text_in

pytestmark = pytest.mark.usefixtures("assistant_catalog")

ROUTES = {
    "essay": "/ai/chat/humanities",
    "stem": "/ai/chat/stem",
    "code": "/ai/code",
    "vision": "/ai/vision",
    "image": "/ai/draw",
    "video": "/ai/video/task",
}
REQUESTS = [
    ("humanities_qa", "ernie-4.5-turbo-vl", "essay", "Why did Rome fall?", "写一篇关于秋天的作文"),
    ("stem_qa", "qwen3-235b-a22b-thinking-2507", "stem", "Solve 2x = 6", "请帮我解方程 x^2 - 5x + 6 = 0"),
    ("codegen", "qwen3-coder-plus", "code", "Write a Python script that draws a star", "用python写一个排序函数"),
    ("vision_qa", "ernie-4.5-turbo-vl", "vision", "What is in this picture?", "请描述图片中的场景"),
    ("t2i", "doubao-seedream-3-0-t2i-250415", "image", "Draw a cat astronaut", "帮我画一只猫"),
    ("t2v", "doubao-seedance-1-0-pro-250528", "video", "Make a video of a running dog", "生成一段小狗奔跑的视频"),
]


def plan_in(text):
    (block,) = re.findall(r"```json\n(.*?)\n```", text, re.DOTALL)
    assert text.count("```") == 2
    return json.loads(block)["work"]


def test_every_intent_is_reached_in_english_and_chinese(test_api):
    for intent, model, _, *questions in REQUESTS:
        for question in questions:
            reply = test_api.post("/ai/chat", saying(question))
            assert (reply["X-Gesso-Intent"], reply.json()["model"]) == (intent, model), question
    assert Call.objects.filter(model_id="claude-sonnet-4-20250514").count() == 12


def test_each_plan_of_the_left_chat_can_be_carried_out(test_api, settings):
    settings.AI_LEFT_CHAT_BY_CLAUDE = True
    for _, model, kind, _, question in REQUESTS:
        reply = test_api.post("/ai/chat", saying(question))
        work = plan_in(content_of(reply))
        assert (work["need"], work["type"], reply.json()["model"]) == (True, kind, "claude-sonnet-4-20250514")
        done = test_api.post(ROUTES[kind], work["inputs"])
        assert done.status_code == 200, done.content
        assert (events_in(done.getvalue())[0] if done.streaming else done.json())["model"] == model
    assert Job.objects.count() == 2


def test_a_plan_comes_only_with_the_default_prompts(test_api):
    streamed = test_api.post("/ai/chat", {"messages": [{"role": "user", "content": "Solve ```json 1+1```"}]})
    assert streamed["Content-Type"].startswith("text/event-stream")
    assert plan_in(text_in(events_in(streamed.getvalue())))["inputs"]["problem"] == "Solve ```json 1+1```"
    greeting = plan_in(content_of(test_api.post("/ai/chat", saying("你好！"))))
    assert (greeting["need"], greeting["type"]) == (False, "none")
    instructed = saying("你好！", {"role": "developer", "content": "Be helpful."})
    assert "```" not in content_of(test_api.post("/ai/chat", instructed))


def test_an_image_intent_answers_with_a_link_that_works(test_api):
    reply = test_api.post("/ai/chat", saying("Draw a cat"))
    (url,) = re.findall(r"!\[image\]\((.+)\)", content_of(reply))
    assert reply.json()["data"] == [{"url": url}]
    assert Image.open(io.BytesIO(test_api.download(url))).size == (1024, 1024)


@pytest.mark.parametrize("stream", [False, True])
def test_a_failed_image_is_an_error(test_api, stream):
    reply = test_api.post("/ai/chat", saying("Draw a cat [sandbox:blocked]", stream=stream))
    body = events_in(reply.getvalue())[-1] if stream else reply.json()
    assert (body["error"]["code"], reply["X-Gesso-Intent"]) == ("content_blocked", "t2i")


def test_a_drawing_can_be_saved_and_asked_about(test_api):
    asked = {"prompt": "a cat astronaut", "size": "1024x1024", "n": 1, "response_format": "b64_json"}
    encoded = test_api.post("/ai/draw", asked).json()["data"][0]["b64_json"]
    url = test_api.post("/upload/save-b64-image", {"data": encoded}).json()["url"]
    assert re.fullmatch(r"/static/ai/\w+\.png", url)
    assert test_api.download(url) == base64.b64decode(encoded)
    seen = test_api.post("/ai/vision", {"prompt": "What is it?", "images": [{"type": "image_url", "url": url}]})
    assert "What is it?" in text_in(events_in(seen.getvalue()))


def test_a_video_task_is_polled_to_its_video(test_api, run_jobs):
    content = [
        {"type": "text", "text": "A running dog --rs 480p --dur 2"},
        {"type": "image_url", "image_url": {"url": "https://example.com/ref.png"}},
    ]
    task = test_api.post("/ai/video/task", {"model": "Doubao-seedance-1-0-pro", "content": content}).json()
    assert (task["id"], task["status"]) == (task["task_id"], "queued")
    assert not [warning for warning in task["warnings"] if warning.startswith("model")]
    assert "content" not in task
    run_jobs()
    done = test_api.get(f"/ai/video/task/{task['task_id']}").json()
    assert (done["status"], done["resolution"], done["duration"]) == ("succeeded", "480p", 2)
    assert test_api.download(done["content"]["video_url"])[4:8] == b"ftyp"
    assert Job.objects.get().prompt == "A running dog"


@pytest.mark.parametrize(
    ("route", "cases"),
    [
        (
            "/ai/draw",
            {
                "1024 × 768 px": ("1024x768", None),
                "16：9": ("1K", "16:9"),
                "portrait": ("1K", "9:16"),
                "512": ("512x512", None),
                "2K": ("2048x2048", None),
                "1080p": ("1920x1080", None),
            },
        ),
        (
            "/ai/video/task",
            {
                "1280*720": ("720P", "16:9"),
                "1024x1024": ("1080P", "1:1"),
                "1080p (9:16)": ("1080P", "9:16"),
                "高清竖屏": ("720P", "9:16"),
                "Full HD": ("1080P", "16:9"),
                480: ("480P", "16:9"),
            },
        ),
    ],
)
def test_free_form_sizes_are_converted(test_api, route, cases):
    for size, expected in cases.items():
        reply = test_api.post(route, {"prompt": "A kite", "size": size})
        assert reply.status_code == 200, reply.content
        params = Job.objects.latest("created_at").ai_params
        assert (params["size"], params.get("aspectRatio")) == expected, size


def test_what_the_model_lacks_is_dropped_with_a_warning(test_api):
    image = {"prompt": "A kite", "negative_prompt": "rain", "size": "1024x1024", "steps": 30, "seed": None}
    warnings = test_api.post("/ai/draw", {"inputs": image}).json()["warnings"]
    assert {"negativePrompt", "steps"} <= {warning.split()[0] for warning in warnings}
    video = {"prompt": "A kite", "duration": 5, "fps": 24, "size": "1280x720", "seed": -1, "model": "sora-2"}
    plan = {"work": {"need": True, "type": "video", "title": "", "engine": "x", "inputs": video, "ui": {}}}
    task = test_api.post("/ai/video/task", plan).json()
    assert {"fps", "model"} <= {warning.split()[0] for warning in task["warnings"]}
    assert task["model"] == "doubao-seedance-1-0-pro-250528"


def test_bad_requests_name_their_cause_and_start_nothing(test_api):
    not_an_image = base64.b64encode(samples.video()).decode()
    for route, body, status, param in [
        ("/ai/chat", {}, 400, "messages"),
        ("/ai/chat", {"messages": ["Hi"]}, 400, "messages"),
        ("/ai/chat", saying("Hi", stream="yes"), 400, "stream"),
        ("/ai/chat/stem", {"outline": ["a"]}, 400, "messages"),
        ("/ai/code", {"messages": 5}, 400, "messages"),
        ("/ai/code", {"inputs": []}, 400, "inputs"),
        ("/ai/chat/humanities", {"topic": 5}, 400, "topic"),
        ("/ai/vision", {"images": ["https://example.com/a.png"]}, 400, "prompt"),
        ("/ai/vision", {"prompt": "What?", "images": []}, 400, "images"),
        ("/ai/vision", {"prompt": "What?", "images": [{"type": "image_base64", "data": "%%%"}]}, 422, "images"),
        ("/ai/vision", {"prompt": "What?", "images": [{"data": not_an_image}]}, 422, "messages"),
        ("/ai/draw", {"size": "1024x1024"}, 400, "prompt"),
        ("/ai/draw", {"prompt": "A kite", "size": "enormous"}, 422, "size"),
        ("/ai/video/task", {"content": []}, 400, "prompt"),
        ("/ai/video/task", {"content": [{"type": "smell"}]}, 400, "content"),
        ("/ai/video/task", {"prompt": "A kite", "duration": 99}, 422, "duration"),
    ]:
        reply = test_api.post(route, body)
        assert (reply.status_code, reply.json()["error"]["param"]) == (status, param), (route, reply.content)
    assert not Call.objects.exists()
    assert not Job.objects.exists()
