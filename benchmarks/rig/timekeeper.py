"""The instant provider with a clock: it notes when work reaches it, and can give a video of any size."""

import asyncio
import json
import struct
import sys
import time
from http.client import HTTPConnection
from typing import Any

from benchmarks.rig import instant
from benchmarks.rig.processes import HOST, MB, ROOT
from benchmarks.rig.upstream import Upstream


class TimedUpstream(Upstream):
    """The process, as a benchmark sees it."""

    def set_up(self) -> None:
        command = [sys.executable, "-m", __name__, self.port, json.dumps(self._behaviour)]
        self.process = self.spawn(command, {"PYTHONPATH": str(ROOT)})
        self.wait_until(lambda: self.answers("/counts"))

    def take_times(self) -> dict[str, list[float]]:
        """Since the last call: the Unix time of each `submit`, and the `gaps` between two requests for one video.

        `silences` says how long ago each video was last asked for.
        """
        return self._get("/times")

    def pad_videos(self, megabytes: int) -> None:
        self._get(f"/padding/{megabytes}")

    def _get(self, path: str) -> Any:
        connection = HTTPConnection(HOST, self.port, timeout=30)
        connection.request("GET", path)
        return json.load(connection.getresponse())


class Timekeeper(instant.Provider):
    def __init__(self, behaviour: instant.Behaviour) -> None:
        super().__init__(behaviour)
        self._submits: list[float] = []
        self._gaps: list[float] = []
        self._asked_at: dict[str, float] = {}
        self._padding = 0

    async def answer(self, path: str, body: bytes, writer: asyncio.StreamWriter) -> None:
        now = time.time()
        match path.strip("/").split("/"):
            case ["times"]:
                silences = [now - asked_at for asked_at in self._asked_at.values()]
                writer.write(instant.reply({"submits": self._submits, "gaps": self._gaps, "silences": silences}))
                self._submits, self._gaps = [], []
                return
            case ["padding", megabytes]:
                self._padding = int(megabytes)
                writer.write(instant.reply({}))
                return
            case ["v1", "videos", _, "content"] if self._padding:
                await self._send_padded_video(writer)
                return
            case ["v1", "images", "generations"]:
                self._submits.append(now)
            case ["v1", "videos"]:
                self._asked_at[f"video_{self.counts['videos'] + 1}"] = now
            case ["v1", "videos", task_id]:
                self._gaps.append(now - self._asked_at[task_id])
                self._asked_at[task_id] = now
        await super().answer(path, body, writer)

    async def _send_padded_video(self, writer: asyncio.StreamWriter) -> None:
        video, size = instant.video().partition(b"\r\n\r\n")[2], 8 + self._padding * MB
        writer.write(b"HTTP/1.1 200 OK\r\nContent-Type: video/mp4\r\nContent-Length: %d\r\n\r\n" % (len(video) + size))
        # An MP4 may end with a `free` box, which players skip.
        writer.write(video + struct.pack(">I4s", size, b"free"))
        for _ in range(self._padding):
            writer.write(bytes(MB))
            await writer.drain()


async def main(port: int, behaviour: instant.Behaviour) -> None:
    server = await asyncio.start_server(Timekeeper(behaviour).serve, HOST, port, backlog=4096)
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1]), instant.Behaviour(**json.loads(sys.argv[2]))))
