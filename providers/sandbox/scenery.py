"""Paints the placeholder: hills at dusk, under a label that says what the picture is."""

import io
import math
import random
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PIL.Image import Image

Color = tuple[int, int, int]

# The top of the sky, the horizon and the nearest hill.
PALETTES: tuple[tuple[Color, Color, Color], ...] = (
    ((46, 42, 110), (255, 170, 120), (30, 22, 58)),
    ((16, 78, 120), (250, 222, 168), (8, 42, 60)),
    ((92, 40, 112), (255, 150, 150), (42, 18, 62)),
    ((30, 96, 116), (206, 240, 208), (10, 52, 54)),
    ((128, 48, 72), (255, 204, 118), (58, 22, 42)),
)
RIDGES = 5
RIDGE_POINTS = 400
IMAGE_FORMATS = {"jpeg": "JPEG", "jpg": "JPEG", "webp": "WEBP"}


def draw_image(size: tuple[int, int], seed: str, output_format: str) -> bytes:
    file = io.BytesIO()
    # Each format reads its own options: the quickest that still looks good.
    paint(size, seed).save(file, IMAGE_FORMATS.get(output_format, "PNG"), compress_level=1, quality=88, method=0)
    return file.getvalue()


def paint(size: tuple[int, int], seed: str, note: str = "") -> "Image":
    """The same seed paints the same landscape."""
    from PIL import Image, ImageDraw

    chance = random.Random(seed)
    width, height = size
    zenith, horizon, ground = chance.choice(PALETTES)
    sky = Image.new("RGB", (1, height))
    sky.putdata([_mix(zenith, horizon, min(1, row / (0.62 * height)) ** 1.4) for row in range(height)])
    picture = sky.resize(size, Image.Resampling.NEAREST)
    draw = ImageDraw.Draw(picture, "RGBA")
    sun, radius = (chance.uniform(0.2, 0.8) * width, chance.uniform(0.36, 0.44) * height), 0.07 * min(size)
    for scale, opacity in ((2.6, 14), (1.9, 20), (1.4, 32), (1, 255)):
        draw.circle(sun, radius * scale, (255, 246, 224, opacity))
    draw = ImageDraw.Draw(picture)
    for ridge in range(RIDGES):
        nearness = (ridge + 1) / RIDGES
        draw.polygon(_ridge(chance, size, 0.46 + 0.38 * nearness), _mix(horizon, ground, 0.15 + 0.85 * nearness))
    _label(picture, f"Gesso sandbox  |  {width} x {height}{note}")
    return picture


def _ridge(chance: random.Random, size: tuple[int, int], level: float) -> list[tuple[float, float]]:
    width, height = size
    waves = [(chance.uniform(2.5, 4) * 2.1**octave, chance.uniform(0, math.tau), 0.5**octave) for octave in range(5)]
    outline = []
    for step in range(RIDGE_POINTS + 1):
        x = width * step / RIDGE_POINTS
        rise = sum(weight * math.sin(pace * x / min(size) + phase) for pace, phase, weight in waves)
        outline.append((x, level * height + 0.04 * min(size) * rise))
    return [*outline, (width, height), (0, height)]


def _label(picture: "Image", caption: str) -> None:
    from PIL import ImageDraw, ImageFont

    unit = max(1.0, min(picture.size) / 32)
    x, y = picture.width / 2, picture.height * 0.7
    draw = ImageDraw.Draw(picture, "RGBA")
    draw.rounded_rectangle((x - 12 * unit, y - 3.2 * unit, x + 12 * unit, y + 3.2 * unit), unit, (12, 10, 28, 150))
    draw.text((x, y - 0.9 * unit), "PLACEHOLDER", "white", ImageFont.load_default(2.7 * unit), "mm")
    draw.text((x, y + 1.7 * unit), caption, (255, 255, 255, 215), ImageFont.load_default(1.1 * unit), "mm")


def _mix(start: Color, end: Color, share: float) -> Color:
    red, green, blue = (round(low + (high - low) * share) for low, high in zip(start, end, strict=True))
    return red, green, blue
