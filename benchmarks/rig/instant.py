"""A provider with OpenAI's protocol that costs almost no CPU, so that a benchmark measures the gateway."""

import asyncio
import base64
import io
import json
import re
import sys
import time
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Any

from benchmarks.rig.processes import HOST

ANSWER = "A kite is a tethered craft that flies on the wind."
WORD = "kite "
HEAD = {"id": "chatcmpl-instant", "created": 1767225600, "model": "gpt-4o-mini"}
STREAM_HEADERS = b"HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\nTransfer-Encoding: chunked\r\n\r\n"
CONTENT_LENGTH = re.compile(rb"content-length: *(\d+)", re.IGNORECASE)


@dataclass(frozen=True)
class Behaviour:
    #: A stream is this many words, this many seconds apart.
    words: int = 50
    word_interval: float = 0.1
    #: A stream stops after its first word until this many are open, so they are surely simultaneous.
    streams_together: int = 1
    #: Seconds that an image takes, and that a video task runs.
    image_seconds: float = 0
    video_seconds: float = 0


class Provider:
    def __init__(self, behaviour: Behaviour) -> None:
        self.behaviour = behaviour
        self.counts: Counter[str] = Counter()
        self._together = asyncio.Barrier(behaviour.streams_together)
        self._video_ends: dict[str, float] = {}

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            while True:
                head = await reader.readuntil(b"\r\n\r\n")
                length = CONTENT_LENGTH.search(head)
                body = await reader.readexactly(int(length[1])) if length else b""
                await self.answer(head.split(b" ", 2)[1].decode(), body, writer)
        except (asyncio.IncompleteReadError, ConnectionError):
            writer.close()

    async def answer(self, path: str, body: bytes, writer: asyncio.StreamWriter) -> None:
        match path.strip("/").split("/"):
            case ["v1", "chat", "completions"] if json.loads(body).get("stream"):
                self.counts["streams"] += 1
                await self.stream(writer)
            case ["v1", "chat", "completions"]:
                self.counts["chats"] += 1
                writer.write(completion())
            case ["v1", "images", "generations"]:
                self.counts["images"] += 1
                await asyncio.sleep(self.behaviour.image_seconds)
                writer.write(image())
            case ["v1", "videos"]:
                self.counts["videos"] += 1
                task_id = f"video_{self.counts['videos']}"
                self._video_ends[task_id] = time.monotonic() + self.behaviour.video_seconds
                writer.write(reply({"id": task_id, "status": "queued"}))
            case ["v1", "videos", task_id]:
                self.counts["polls"] += 1
                ended = time.monotonic() >= self._video_ends[task_id]
                writer.write(reply({"id": task_id, "status": "completed" if ended else "in_progress"}))
            case ["v1", "videos", _, "content"]:
                self.counts["downloads"] += 1
                writer.write(video())
            case ["counts"]:
                writer.write(reply(self.counts))
            case _:
                writer.write(b"HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n")

    async def stream(self, writer: asyncio.StreamWriter) -> None:
        words = self.behaviour.words
        writer.write(STREAM_HEADERS + delta(role="assistant", content=WORD))
        await self._together.wait()
        # Real streams are out of step with each other.
        await asyncio.sleep(self.behaviour.word_interval * (id(writer) % 997) / 997)
        for _ in range(words - 1):
            await asyncio.sleep(self.behaviour.word_interval)
            writer.write(delta(content=WORD))
        closing = event(json.dumps({**HEAD, "object": "chat.completion.chunk", "choices": [], "usage": usage(words)}))
        writer.write(delta("stop") + closing + event("[DONE]") + b"0\r\n\r\n")


def reply(content: Any, content_type: str = "application/json") -> bytes:
    body = content if isinstance(content, bytes) else json.dumps(content).encode()
    return f"HTTP/1.1 200 OK\r\nContent-Type: {content_type}\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body


def usage(written: int) -> dict[str, int]:
    return {"prompt_tokens": 12, "completion_tokens": written, "total_tokens": 12 + written}


def event(data: str) -> bytes:
    return f"{len(data) + 8:x}\r\ndata: {data}\n\n\r\n".encode()


@cache
def delta(finish_reason: str | None = None, **fields: str) -> bytes:
    choice = {"index": 0, "delta": fields, "finish_reason": finish_reason}
    return event(json.dumps({**HEAD, "object": "chat.completion.chunk", "choices": [choice]}))


@cache
def completion() -> bytes:
    choice = {"index": 0, "message": {"role": "assistant", "content": ANSWER}, "finish_reason": "stop"}
    return reply({**HEAD, "object": "chat.completion", "choices": [choice], "usage": usage(12)})


@cache
def image() -> bytes:
    from PIL import Image

    file = io.BytesIO()
    Image.effect_mandelbrot((1024, 1024), (-2, -1.5, 1, 1.5), 100).convert("RGB").save(file, "PNG")
    return reply({"created": HEAD["created"], "data": [{"b64_json": base64.b64encode(file.getvalue()).decode()}]})


@cache
def video() -> bytes:
    import av
    from PIL import Image

    file = io.BytesIO()
    with av.open(file, "w", format="mp4") as container:
        track = container.add_stream("mpeg4", rate=1)
        track.width, track.height = 320, 180
        container.mux(track.encode(av.VideoFrame.from_image(Image.new("RGB", (320, 180), "teal"))))
        container.mux(track.encode())
    return reply(file.getvalue(), "video/mp4")


async def main(port: int, behaviour: Behaviour) -> None:
    server = await asyncio.start_server(Provider(behaviour).serve, HOST, port, backlog=4096)
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1]), Behaviour(**json.loads(sys.argv[2]))))
