import base64
import io
import json

import openai
import pytest
import requests
from PIL import Image

from tests import samples
from tests.chats import asking
from tests.simulators.chat import chunk, error_body, frame

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
WEATHER = {"type": "function", "function": {"name": "weather", "parameters": {"type": "object"}, "strict": True}}


def test_models(live):
    assert {"talker", "painter", "qwen3-max", "tts-1"} <= {model.id for model in live.models.list()}
    assert live.models.retrieve("vendor/talker").id == "talker"


def test_chat(gesso, live):
    completion = live.chat.completions.create(**asking(), extra_body={"provider": {"only": ["vendor"]}, "top_k": 3})

    assert (completion.choices[0].message.content, completion.usage.total_tokens) == ("Hello there.", 15)
    assert (gesso.vendor.submits[0].json["top_k"], gesso.spent()) == (3, 0.021)


def test_a_stream_with_reasoning_and_usage(gesso, live):
    gesso.vendor.reasoning = "Hmm."
    *chunks, last = live.chat.completions.create(**asking(), stream=True, stream_options={"include_usage": True})

    assert "".join(each.choices[0].delta.content or "" for each in chunks) == "Hello there."
    assert (chunks[1].choices[0].delta.reasoning_content, last.usage.total_tokens) == ("Hmm.", 15)
    assert gesso.spent() == 0.021


def test_a_streamed_tool_call_and_its_result(gesso, live):
    gesso.vendor.tool_call = ("weather", '{"city": "Oslo"}')
    with live.chat.completions.stream(**asking(), tools=[WEATHER]) as stream:
        message = stream.get_final_completion().choices[0].message
    [call] = message.tool_calls
    assert (message.role, call.function.name, json.loads(call.function.arguments)) == (
        "assistant",
        "weather",
        {"city": "Oslo"},
    )

    gesso.vendor.tool_call = None
    result = {"role": "tool", "tool_call_id": call.id, "content": "3 C"}
    live.chat.completions.create(**asking(messages=[*asking()["messages"], message, result]))
    assert gesso.vendor.submits[1].json["messages"][2] == result


def test_an_error_in_a_stream_is_raised(gesso, live):
    gesso.vendor.frames = [frame(chunk({"content": "Hi"})), frame(error_body("blocked", "No more."))]

    with pytest.raises(openai.APIError, match="No more"):
        list(live.chat.completions.create(**asking(), stream=True))


def test_speech(gesso, live):
    assert live.audio.speech.create(model="speaker", input="Hello", voice="alloy").content == gesso.vendor.audio
    assert gesso.spent() == 0.05


def test_the_shipped_chat_and_speech_models_run_on_a_test_key(sandbox):
    assert "sandbox" in sandbox.chat.completions.create(**asking(model="qwen3-max")).choices[0].message.content
    assert sandbox.audio.speech.create(model="tts-1", input="Hi", voice="nova").content.startswith(b"ID3")


def test_images_as_links_and_as_base64(gesso, live):
    linked = live.images.generate(model="painter", prompt="A kite", n=2, size="auto")
    inline = live.images.generate(model="painter", prompt="A kite", response_format="b64_json")

    assert [requests.get(image.url).content for image in linked.data] == [gesso.ark.image] * 2
    assert (base64.b64decode(inline.data[0].b64_json), gesso.spent()) == (gesso.ark.image, 30)


def test_a_streamed_image(gesso, live):
    [event] = live.images.generate(model="painter", prompt="A kite", stream=True, partial_images=1)

    assert (event.type, base64.b64decode(event.b64_json)) == ("image_generation.completed", gesso.ark.image)


def test_an_edit_of_several_images_with_routing(gesso, live):
    images = [samples.image(color="red"), samples.image(color="blue")]
    routing = {"only": ["studio"], "allow_fallbacks": False, "output_price_range": [0, 10], "enable_image_base64": True}
    edited = live.images.edit(model="painter", prompt="Blend", image=images, n=1, extra_body={"provider": routing})

    assert [base64.b64decode(url.partition(",")[2]) for url in gesso.ark.submits[0].json["image"]] == images
    assert (base64.b64decode(edited.data[0].b64_json), gesso.spent()) == (gesso.ark.image, 10)


def test_an_edit_with_a_mask(gesso, sandbox):
    mask = samples.image(mode="RGBA", color=(0, 0, 0, 0))
    edited = sandbox.images.edit(model="gpt-image-2", prompt="Fill", image=samples.image(), mask=mask, size="1024x1024")
    assert edited.data[0].b64_json

    assert Image.open(io.BytesIO(requests.get(edited.data[0].url).content)).size == (1024, 1024)
    assert gesso.server.client(gesso.server.test_key).get(f"jobs/{edited.job_id}").json()["aiParams"]["mask"]


def test_a_video_from_creation_to_deletion(gesso, live):
    frame = samples.image(1280, 720)
    video = live.videos.create_and_poll(
        model="clip-maker", prompt="A kite", seconds="4", size="1280x720", input_reference=frame
    )

    assert (video.status, video.progress, video.seconds, video.size) == ("completed", 100, "4", "1280x720")
    assert gesso.ark.submits[0].json["content"][1]["role"] == "first_frame"
    assert (live.videos.download_content(video.id).content, gesso.spent()) == (gesso.ark.video, 10)
    assert Image.open(io.BytesIO(live.videos.download_content(video.id, variant="thumbnail").content)).width
    assert video.id in [each.id for each in live.videos.list(limit=1)]

    assert live.videos.delete(video.id).deleted
    with pytest.raises(openai.NotFoundError):
        live.videos.retrieve(video.id)


def test_a_failed_video_says_why(gesso, live):
    gesso.ark.script_tasks("blocked")
    video = live.videos.create_and_poll(model="clip-maker", prompt="A kite")

    assert (video.status, video.error.code, gesso.spent()) == ("failed", "content_blocked", 0)


@pytest.mark.parametrize(
    ("ask", "exception", "code", "param"),
    [
        (lambda api: api.models.retrieve("nobody"), openai.NotFoundError, "model_not_found", "model"),
        (lambda api: api.with_options(api_key="x").models.list(), openai.AuthenticationError, "unauthenticated", None),
        (
            lambda api: api.images.generate(model="painter", prompt="A kite", n=9),
            openai.BadRequestError,
            "invalid_parameter",
            "n",
        ),
        (
            lambda api: api.videos.create(model="clip-maker", prompt="A kite", seconds="12"),
            openai.BadRequestError,
            "invalid_parameter",
            "seconds",
        ),
        (
            lambda api: api.chat.completions.create(**asking(), extra_body={"provider": {"only": "a", "ignore": "a"}}),
            openai.UnprocessableEntityError,
            "provider_conflict",
            "provider",
        ),
        (
            lambda api: api.chat.completions.create(**asking(max_tokens=10**8)),
            openai.APIStatusError,
            "insufficient_credits",
            None,
        ),
    ],
)
def test_errors_arrive_as_the_sdks_own_exceptions(live, ask, exception, code, param):
    with pytest.raises(exception) as raised:
        ask(live)

    assert (type(raised.value), raised.value.code, raised.value.param) == (exception, code, param)
