"""Reads what a vendor was asked for out of the request that its simulator received, without the adapters' help."""

import base64
import io
import math
import re

from PIL import Image

#: The fields in which any of the vendors takes a parameter. An extra parameter keeps its own name.
FIELDS = {
    "size": ("resolution", "size", "imageSize", "sampleImageSize", "image_size", "megapixels"),
    "aspectRatio": ("aspect_ratio", "aspectRatio", "ratio"),
    "duration": ("duration", "seconds", "durationSeconds"),
    "n": ("max_images", "n", "num_images", "num_outputs", "sampleCount"),
    "quality": ("quality", "mode"),
    "generateAudio": ("generate_audio", "audio"),
    "negativePrompt": ("negative_prompt", "negativePrompt"),
    "outputFormat": ("output_format",),
    "inputFidelity": ("input_fidelity",),
    "safetyTolerance": ("safety_tolerance",),
    "sequentialImageGeneration": ("sequential_image_generation",),
}
VENDOR_SPELLINGS = {"jpg": "jpeg", "match_input_image": "adaptive", "1 mp": "1k", "4 mp": "2k"}
#: The side of a square that has about a tier's area.
TIER_SIDES = {
    "image": {"1k": 1024, "2k": 2048, "3k": 3072, "4k": 4096},
    "video": {"480p": 632, "720p": 960, "1080p": 1440, "4k": 2880},
}
FILE_SHADE = 16


def numbered_image(number):
    """A picture whose number survives cropping, scaling and recompression."""
    buffer = io.BytesIO()
    Image.new("L", (300, 300), number * FILE_SHADE).convert("RGB").save(buffer, "PNG")
    return buffer.getvalue()


class Reading:
    def __init__(self, request, kind):
        self.kind = kind
        if request.is_multipart:
            self.leaves = [(name, content if is_file else content.decode()) for name, is_file, content in request.parts]
        else:
            self.leaves = list(_leaves("", request.json))
        self.fields = dict(self.leaves)
        self.pictures = [picture for name, value in self.leaves if (picture := _picture(name, value))]

    @property
    def pixels(self):
        if "width" in self.fields:
            return self.fields["width"], self.fields["height"]
        match = re.fullmatch(r"(\d+)[x*](\d+)", str(self.fields.get("size")))
        return match and (int(match[1]), int(match[2]))

    @property
    def image_numbers(self):
        """Of the numbered images that came, inline or as links."""
        links = [re.search(r"/image-(\d+)$", value) for _, value in self.leaves if isinstance(value, str)]
        inline = [round(picture.convert("L").getpixel((0, 0)) / FILE_SHADE) for picture in self.pictures]
        return sorted([*(int(link[1]) for link in links if link), *inline])

    def said(self, name):
        """The vendor's value for a parameter in lower case; None if it got no such field."""
        field = next((field for field in FIELDS.get(name, (name,)) if field in self.fields), None)
        if field is None:
            return None
        text = str(self.fields[field]).lower()
        if field == "megapixels":
            text += " mp"
        return text.removesuffix("s") if name == "duration" else VENDOR_SPELLINGS.get(text, text)

    def carries(self, name, value):
        wanted = str(value).lower()
        if name == "size" and self.pixels and wanted != "auto":
            return wanted.replace("*", "x") in ("{}x{}".format(*self.pixels), self._tier())
        if name == "aspectRatio" and ":" in wanted and self.said(name) is None and (shape := self._shape()):
            across, down = map(int, wanted.split(":"))
            return math.isclose(shape[0] / shape[1], across / down, rel_tol=0.03)
        return self.said(name) == wanted

    def _tier(self):
        sides, side = TIER_SIDES[self.kind], math.sqrt(math.prod(self.pixels))
        return next((tier for tier in sides if math.isclose(sides[tier], side, rel_tol=0.1)), None)

    def _shape(self):
        """A video that is given no pixels takes the shape of its first frame."""
        return self.pixels or (self.pictures[0].size if self.pictures and self.kind == "video" else None)


def _leaves(name, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(key, item)
    elif isinstance(value, list):
        for item in value:
            yield from _leaves(name, item)
    else:
        yield name, value


def _picture(name, value):
    if name in ("data", "bytesBase64Encoded") or str(value).startswith("data:image/"):
        value = base64.b64decode(value.rpartition(",")[2])
    return Image.open(io.BytesIO(value)) if isinstance(value, bytes) else None
