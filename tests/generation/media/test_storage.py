import io
import struct
import tracemalloc

import pytest
from django.core.files.storage import FileSystemStorage
from PIL import Image, ImageFile

from generation.media.serving import serve_file
from generation.media.storage import MediaError, discard, read, store
from tests import samples
from tests.file_host import FileHost
from tests.generation.media import files


def stored(content, expect=None, **options):
    return store([content[:3], content[3:]], expect=expect, limit=10**6, **options)


@pytest.mark.parametrize("format", ["PNG", "JPEG", "WEBP", "GIF", "BMP", "TIFF", "AVIF", "HEIC"])
@pytest.mark.parametrize("untrusted", [False, True])
def test_an_image_is_measured_and_kept_as_it_is(format, untrusted):
    content = files.heic() if format == "HEIC" else samples.image(128, 64, format)
    file = stored(content, "image", untrusted=untrusted)
    assert (file.mime_type, file.width, file.height) == (f"image/{format.lower()}", 128, 64)
    assert (read(file.name), file.size, file.duration, file.cover_name) == (content, len(content), None, "")


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF"])
def test_a_rotated_photo_is_measured_as_it_is_shown(format):
    file = stored(files.rotated(format))
    assert (file.width, file.height) == (32, 64)


@pytest.mark.parametrize("format", ["PNG", "JPEG", "WEBP"])
def test_a_whole_result_image_is_not_decoded(format, monkeypatch):
    content = samples.image(64, 48, format)
    monkeypatch.setattr(ImageFile.ImageFile, "load", None)
    assert stored(content).width == 64


@pytest.mark.parametrize(
    ("container", "codec", "options", "mime_type"),
    [
        ("mp4", "libx264", {}, "video/mp4"),
        ("mp4", "libx264", {"movflags": "frag_keyframe+empty_moov"}, "video/mp4"),
        ("mov", "libx264", {}, "video/quicktime"),
        ("webm", "libvpx-vp9", {}, "video/webm"),
        ("webm", "libvpx-vp9", {"live": "1"}, "video/webm"),
    ],
)
def test_a_video_is_measured_and_gets_a_frame_as_its_cover(container, codec, options, mime_type):
    file = stored(files.clip(container, codec, **options), "video")
    assert (file.mime_type, file.width, file.height, file.duration) == (mime_type, 64, 32, 2)
    cover = Image.open(io.BytesIO(read(file.cover_name)))
    assert (cover.format, cover.size) == ("JPEG", (64, 32))
    assert files.looks(cover.getpixel((4, 4)), files.RED)


def test_a_phone_video_is_measured_and_covered_upright():
    file = stored(files.clip(rotation=-90))
    assert (file.width, file.height) == (32, 64)
    assert files.looks(Image.open(io.BytesIO(read(file.cover_name))).getpixel((16, 4)), files.RED)


def test_the_vendors_cover_is_used_if_it_is_a_picture(stored_files):
    assert read(stored(samples.video(), cover=samples.image()).cover_name) == samples.image()
    assert read(stored(samples.video(), cover=b"<html>Expired</html>").cover_name).startswith(b"\xff\xd8")
    assert len(stored_files()) == 4


@pytest.mark.parametrize(
    ("container", "codec", "mime_type"),
    [
        ("wav", "pcm_s16le", "audio/wav"),
        ("mp3", "libmp3lame", "audio/mpeg"),
        ("ipod", "aac", "audio/mp4"),
        ("adts", "aac", "audio/aac"),
        ("ogg", "libopus", "audio/ogg"),
        ("webm", "libopus", "audio/webm"),
        ("flac", "flac", "audio/flac"),
    ],
)
def test_a_sound_is_measured(container, codec, mime_type):
    file = stored(files.sound(container, codec), "audio")
    assert (file.mime_type, file.width, file.cover_name) == (mime_type, None, "")
    assert file.duration == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    "content",
    [
        *(b"", b"<svg xmlns='http://www.w3.org/2000/svg'/>", b"<html></html>", b'{"error": 1}', b"%PDF-1.7"),
        *(b"GIF89a<script>", b"\x89PNG\r\n\x1a\n", b"\0\0\0\x10ftypisom\0\0\0\0", b"ID3", b"OggS", b"RIFF\0\0\0\0WAVE"),
    ],
)
def test_what_is_not_media_is_refused(content, stored_files):
    with pytest.raises(MediaError):
        stored(content)
    assert stored_files() == []


@pytest.mark.parametrize("untrusted", [False, True])
@pytest.mark.parametrize("format", ["PNG", "JPEG", "WEBP", "GIF", "BMP", "TIFF", "AVIF", "HEIC"])
def test_an_image_that_is_cut_short_is_refused(format, untrusted):
    content = files.heic() if format == "HEIC" else files.noise(format)
    with pytest.raises(MediaError, match="cut short"):
        stored(content[: -len(content) // 50], untrusted=untrusted)


def test_a_video_that_is_cut_short_after_its_first_frame_is_refused():
    content = files.clip(movflags="frag_keyframe+empty_moov+skip_trailer")
    with pytest.raises(MediaError, match="cut short"):
        stored(content[:-5])


@pytest.mark.parametrize("disguise", [b"", b"ID3\x04\0\0\0\0\0\0"])
def test_a_playlist_is_not_followed(disguise, tmp_path):
    (tmp_path / "own.mp4").write_bytes(samples.video())
    with FileHost() as host:
        url = host.serve("/a.mp4", samples.video())
        for playlist in (
            f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{url}\n#EXT-X-ENDLIST\n",
            f"ffconcat version 1.0\nfile {tmp_path}/own.mp4\n",
        ):
            with pytest.raises(MediaError):
                stored(disguise + playlist.encode())
    assert host.requests == []


def test_the_wrong_kind_and_too_many_bytes_are_refused(stored_files):
    with pytest.raises(MediaError, match="image/png, where video"):
        stored(samples.image(), "video")
    with pytest.raises(MediaError, match="audio/mp4, where video"):
        stored(files.sound("ipod", "aac"), "video")
    with pytest.raises(MediaError, match="limit of 100 bytes"):
        store(iter(lambda: b"endless", None), expect=None, limit=100)
    assert stored_files() == []


def test_a_failing_storage_raises_its_own_error_and_leaves_nothing(monkeypatch, stored_files):
    write = FileSystemStorage._save

    def fill_up_at_the_cover(self, name, content):
        write(self, name, content)
        if "cover" in name:
            raise OSError("No space left on device")
        return name

    monkeypatch.setattr(FileSystemStorage, "_save", fill_up_at_the_cover)
    with pytest.raises(OSError, match="No space"):
        stored(samples.video(), cover=samples.image())
    assert stored_files() == []


def test_discarding_removes_the_cover_too(stored_files):
    discard(stored(samples.video()))
    assert stored_files() == []


def test_a_large_file_is_stored_and_served_without_being_held_in_memory(rf, db):
    megabyte = bytes(2**20)
    chunks = [samples.video(), struct.pack(">I4s", 8 + 48 * 2**20, b"free"), *[megabyte] * 48]
    stored(samples.video())
    tracemalloc.start()
    try:
        file = store(chunks, expect="video", limit=2**30)
        served = sum(map(len, serve_file(rf.get("/"), file.name)))
        assert tracemalloc.get_traced_memory()[1] < 16 * 2**20
    finally:
        tracemalloc.stop()
    assert served == file.size == sum(map(len, chunks))
