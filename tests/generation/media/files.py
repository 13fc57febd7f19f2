"""Files as people really have them."""

import io
import struct
import zlib
from functools import cache

import av
from PIL import Image

RED, BLUE = (255, 0, 0), (0, 0, 255)


def two_tone(size=(64, 32)):
    """Red on the left and blue on the right."""
    picture = Image.new("RGB", size, BLUE)
    picture.paste(RED, (0, 0, size[0] // 2, size[1]))
    return picture


def saved(picture, format, **options):
    file = io.BytesIO()
    picture.save(file, format, **options)
    return file.getvalue()


def rotated(format="JPEG", orientation=6):
    """Stored as 64x32; with orientation 6, shown as 32x64 with red on top."""
    exif = Image.Exif()
    exif[0x0112] = orientation
    return saved(two_tone(), format, exif=exif)


@cache
def noise(format, side=128):
    return saved(Image.effect_noise((side, side), 80).convert("RGB"), format)


def png_claiming(width, height):
    """A few bytes that announce a huge image."""
    png = saved(two_tone(), "PNG")
    header = b"IHDR" + struct.pack(">II", width, height) + png[24:29]
    return png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:]


@cache
def clip(container="mp4", codec="libx264", rotation=0, **options):
    """Two seconds of 64x32."""
    file = io.BytesIO()
    with av.open(file, "w", format=container, options=options) as output:
        stream = output.add_stream(codec, rate=2, width=64, height=32, pix_fmt="yuv420p")
        if rotation:
            stream.set_display_rotation(rotation)
        for _ in range(4):
            output.mux(stream.encode(av.VideoFrame.from_image(two_tone())))
        output.mux(stream.encode())
    return file.getvalue()


@cache
def sound(container="wav", codec="pcm_s16le"):
    """One second of silence."""
    file = io.BytesIO()
    with av.open(file, "w", format=container) as output:
        stream = output.add_stream(codec, rate=48_000, layout="mono")
        frame = av.AudioFrame("s16", "mono", 48_000)
        frame.planes[0].update(bytes(96_000))
        frame.sample_rate, frame.pts = 48_000, 0
        output.mux([*stream.encode(frame), *stream.encode()])
    return file.getvalue()


@cache
def heic():
    """128x64. No installed library writes HEIF, so this wraps one HEVC frame in the boxes itself."""
    file = io.BytesIO()
    with av.open(file, "w", format="mp4") as output:
        options = {"x265-params": "log-level=none:pools=none:frame-threads=1:bframes=0"}
        stream = output.add_stream("libx265", 1, options, width=128, height=64, pix_fmt="yuv420p")
        output.mux([*stream.encode(av.VideoFrame.from_image(two_tone((128, 64)))), *stream.encode()])
    with av.open(io.BytesIO(file.getvalue())) as source:
        setup, frame = source.streams.video[0].codec_context.extradata, bytes(next(source.demux()))

    def box(name, *parts):
        return struct.pack(">I4s", 8 + sum(map(len, parts)), name) + b"".join(parts)

    def head(offset):
        properties = box(b"ipco", box(b"hvcC", setup), box(b"ispe", struct.pack(">III", 0, 128, 64)))
        return box(b"ftyp", b"heic\0\0\0\0mif1heic") + box(
            b"meta",
            bytes(4),
            box(b"hdlr", bytes(8), b"pict", bytes(13)),
            box(b"pitm", struct.pack(">IH", 0, 1)),
            box(b"iloc", struct.pack(">IBBHHHHII", 0, 0x44, 0, 1, 1, 0, 1, offset, len(frame))),
            box(b"iinf", struct.pack(">IH", 0, 1), box(b"infe", struct.pack(">IHH", 2 << 24, 1, 0), b"hvc1\0")),
            box(b"iprp", properties, box(b"ipma", struct.pack(">IIHBBB", 0, 1, 1, 2, 0x81, 2))),
        )

    return head(len(head(0)) + 8) + box(b"mdat", frame)


def looks(pixel, color):
    return all(abs(seen - wanted) < 40 for seen, wanted in zip(pixel, color, strict=True))
