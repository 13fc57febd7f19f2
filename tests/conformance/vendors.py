"""Every way in which an adapter makes an image or a video, with what its vendor should receive."""

from dataclasses import dataclass, field

from tests.simulators.aihubmix import AiHubMixSimulator
from tests.simulators.ark import ArkSimulator
from tests.simulators.dashscope import DashScopeSimulator
from tests.simulators.fal import FalSimulator
from tests.simulators.gemini import GeminiSimulator
from tests.simulators.newapi import NewApiSimulator
from tests.simulators.openai import OpenAiSimulator
from tests.simulators.replicate import ReplicateSimulator
from tests.simulators.vidu import ViduSimulator


@dataclass
class Vendor:
    simulator: type
    kind: str
    #: A large size that it takes at 9:16, and the fields (dots nest) that carry both.
    size: str
    tall: dict
    #: For video, the field that carries four seconds.
    four_seconds: dict = field(default_factory=dict)
    #: The route's own pixels for that size and shape, where the general table's do not suit the model.
    pixels: str | None = None
    #: Whether an image comes by polling, as every video does.
    polled: bool = False
    #: Whether it stops a task that has not started.
    cancels: bool = False
    #: Whether one call can make several images.
    batches: bool = True
    #: Another protocol of the same adapter, with its route. The simulator's example is the default.
    variant: str = ""
    route: dict | None = None

    def __post_init__(self):
        self.route = self.route or self.simulator.examples[self.kind]
        self.polled = self.polled or self.kind == "video"

    def __str__(self):
        return "-".join(filter(None, (self.simulator.adapter, self.kind, self.variant)))


def variant(name, upstream_model, **config):
    return {"variant": name, "route": {"upstreamModel": upstream_model, "config": config}}


IMAGES = [
    Vendor(AiHubMixSimulator, "image", "1K", {"input.size": "1024x1536"}, pixels="1024x1536"),
    Vendor(ArkSimulator, "image", "4K", {"size": "3040x5504"}),
    Vendor(DashScopeSimulator, "image", "2K", {"parameters.size": "1440*2560"}, pixels="1440x2560"),
    Vendor(FalSimulator, "image", "4K", {"resolution": "4K", "aspect_ratio": "9:16"}, polled=True, cancels=True),
    Vendor(
        GeminiSimulator,
        "image",
        "4K",
        {"generationConfig.imageConfig": {"imageSize": "4K", "aspectRatio": "9:16"}},
        batches=False,
        **variant("content", "gemini-3-pro-image"),
    ),
    Vendor(
        GeminiSimulator,
        "image",
        "2K",
        {"parameters.sampleImageSize": "2K", "parameters.aspectRatio": "9:16"},
        **variant("predict", "imagen-4.0-generate-001", api="predict"),
    ),
    Vendor(NewApiSimulator, "image", "2K", {"size": "1440x2560"}, pixels="1440x2560", batches=False),
    Vendor(
        NewApiSimulator,
        "image",
        "4K",
        {"size": "2160x3840"},
        pixels="2160x3840",
        **variant("openai", "gpt-image-2", channel="openai"),
    ),
    Vendor(OpenAiSimulator, "image", "4K", {"size": "2160x3840"}, pixels="2160x3840"),
    Vendor(
        ReplicateSimulator,
        "image",
        "1K",
        {"input.megapixels": "1", "input.aspect_ratio": "9:16"},
        polled=True,
        cancels=True,
    ),
]
VIDEOS = [
    Vendor(AiHubMixSimulator, "video", "720P", {"size": "720x1280"}, {"seconds": "4"}),
    Vendor(ArkSimulator, "video", "1080P", {"resolution": "1080p", "ratio": "9:16"}, {"duration": 4}, cancels=True),
    Vendor(
        DashScopeSimulator, "video", "1080P", {"parameters.size": "1080*1920"}, {"parameters.duration": 4}, cancels=True
    ),
    Vendor(FalSimulator, "video", "4K", {"resolution": "4k", "aspect_ratio": "9:16"}, {"duration": "4s"}, cancels=True),
    Vendor(
        GeminiSimulator,
        "video",
        "4K",
        {"parameters.resolution": "4k", "parameters.aspectRatio": "9:16"},
        {"parameters.durationSeconds": 4},
    ),
    Vendor(
        GeminiSimulator,
        "video",
        "4K",
        {"response_format.resolution": "4k", "response_format.aspect_ratio": "9:16"},
        {"response_format.duration": "4s"},
        cancels=True,
        **variant("interactions", "gemini-omni-1.2-flash", api="interactions"),
    ),
    Vendor(
        NewApiSimulator,
        "video",
        "1080P",
        {"metadata.resolution": "1080p", "metadata.ratio": "9:16"},
        {"metadata.duration": 4},
    ),
    Vendor(OpenAiSimulator, "video", "720P", {"size": "720x1280"}, {"seconds": "4"}),
    Vendor(
        ReplicateSimulator,
        "video",
        "1080P",
        {"input.resolution": "1080p", "input.aspect_ratio": "9:16"},
        {"input.duration": 4},
        cancels=True,
    ),
    Vendor(
        ViduSimulator, "video", "1080P", {"resolution": "1080p", "aspect_ratio": "9:16"}, {"duration": 4}, cancels=True
    ),
]
VENDORS = IMAGES + VIDEOS
