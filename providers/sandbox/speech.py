"""The sandbox's speech: a few notes that nobody could take for a voice, about as long as the text would be."""

import base64
import io
import math
import struct
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

from providers.chat import sse
from providers.chat.upstream import AUDIO_TYPES, Audio
from providers.failures import Fault, ProviderError

#: OpenAI's `pcm` is 16-bit mono at this rate.
RATE = 24_000
NOTES = (440, 554, 660, 554)
CHARACTERS_PER_SECOND = 15
MOST_SECONDS = 10
CONTAINER_AND_CODEC = {
    "mp3": ("mp3", "libmp3lame"),
    "opus": ("ogg", "libopus"),
    "aac": ("adts", "aac"),
    "flac": ("flac", "flac"),
    "wav": ("wav", "pcm_s16le"),
}


def melody(request: Mapping[str, Any]) -> Audio:
    name = request.get("response_format") or "mp3"
    if name not in AUDIO_TYPES:
        raise ProviderError(Fault.CALLER, f"The sandbox speaks only in {', '.join(AUDIO_TYPES)}.")
    data = _encoded(name, min(MOST_SECONDS, math.ceil(len(request["input"]) / CHARACTERS_PER_SECOND)))
    if request.get("stream_format") != "sse":
        return Audio(AUDIO_TYPES[name], data)
    delta = {"type": "speech.audio.delta", "audio": base64.b64encode(data).decode()}
    done = {"type": "speech.audio.done", "usage": {"input_tokens": 0, "output_tokens": 0, "total_tokens": 0}}
    return Audio("text/event-stream", sse.event(delta) + sse.event(done))


@lru_cache(maxsize=16)
def _encoded(name: str, seconds: int) -> bytes:
    samples = _one_second() * seconds
    if name == "pcm":
        return samples
    import av

    frame = av.AudioFrame(format="s16", layout="mono", samples=RATE * seconds, align=1)
    frame.planes[0].update(samples)
    frame.sample_rate, frame.pts = RATE, 0
    buffer = io.BytesIO()
    container_format, codec = CONTAINER_AND_CODEC[name]
    with av.open(buffer, "w", format=container_format) as container:
        stream: Any = container.add_stream(codec, rate=RATE, layout="mono")
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return buffer.getvalue()


@cache
def _one_second() -> bytes:
    length = RATE // len(NOTES)
    samples = [
        round(8000 * (1 - step / length) * math.sin(math.tau * pitch * step / RATE))
        for pitch in NOTES
        for step in range(length)
    ]
    return struct.pack(f"<{len(samples)}h", *samples)
