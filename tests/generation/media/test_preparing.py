import io
import time

import av
import pytest
from PIL import Image, ImageCms

from generation.media.preparing import prepare
from generation.media.retention import remove_expired_media
from generation.media.storage import discard, store
from generation.models import Asset
from providers.failures import Fault, ProviderError
from tests import samples
from tests.file_host import FileHost
from tests.generation.media import files

CLEAR = samples.image(64, 32, color=(0, 0, 0, 0), mode="RGBA")


@pytest.fixture
def host():
    with FileHost() as server:
        yield server


def own(content):
    return Asset(**vars(store([content], expect=None, limit=10**7)))


def prepared(source, role="reference_image", pixels=None, needs_url=False, **limits):
    source = own(source) if isinstance(source, bytes) else source
    return prepare(source, role=role, limits=limits, pixels=pixels, needs_url=needs_url, base_url="http://testserver")


def picture_in(reference):
    picture = Image.open(io.BytesIO(reference.data))
    assert picture.get_format_mimetype() == reference.mime_type
    return picture


def refusal(source, **options):
    with pytest.raises(ProviderError) as failure:
        prepared(source, **options)
    assert failure.value.fault is Fault.REFERENCE
    return failure.value.message


@pytest.mark.parametrize("formats", [None, ["JPG", "image/png", "webp"]])
@pytest.mark.parametrize(
    "content", [CLEAR, files.rotated(orientation=1), files.noise("WEBP")], ids=["png", "jpeg", "webp"]
)
def test_an_ordinary_image_goes_byte_for_byte(content, formats, host):
    url = host.serve("/photo.gif", content, Content_Type="text/plain")
    fetched, kept = prepared(url, formats=formats), prepared(content, formats=formats)
    assert (fetched.data, fetched.url, kept.data, kept.url) == (content, url, content, None)
    assert picture_in(fetched).size == picture_in(kept).size


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP", "TIFF"])
def test_a_rotated_photo_is_turned_upright_and_its_url_is_not_passed_on(format, host):
    reference = prepared(host.serve("/photo", files.rotated(format)), formats=["jpeg", "png"])
    picture = picture_in(reference)
    assert (picture.size, dict(picture.getexif()), reference.url) == ((32, 64), {}, None)
    assert files.looks(picture.getpixel((16, 4)), files.RED)


def test_a_heic_becomes_a_jpeg():
    picture = picture_in(prepared(files.heic()))
    assert (picture.format, picture.size) == ("JPEG", (128, 64))
    assert files.looks(picture.getpixel((120, 30)), files.BLUE)


@pytest.mark.parametrize(
    "profile", [None, b"junk", ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()], ids=range(3)
)
def test_a_cmyk_jpeg_becomes_rgb_whatever_profile_it_carries(profile):
    picture = picture_in(prepared(files.saved(files.two_tone().convert("CMYK"), "JPEG", icc_profile=profile)))
    assert (picture.format, picture.mode) == ("JPEG", "RGB")
    assert files.looks(picture.getpixel((4, 4)), files.RED)


@pytest.mark.parametrize(
    ("source", "formats", "format"),
    [("WEBP", ["jpeg", "png"], "PNG"), ("GIF", ["jpeg"], "JPEG"), ("JPEG", ["png"], "PNG"), ("BMP", ["webp"], "WEBP")],
)
def test_a_format_that_the_model_lacks_is_converted(source, formats, format):
    assert picture_in(prepared(samples.image(64, 32, source), formats=formats)).format == format


def test_sixteen_bit_grey_keeps_its_tone():
    content = files.saved(Image.new("I;16", (8, 8), 0x8000), "PNG")
    assert files.looks(picture_in(prepared(content, formats=["jpeg"])).getpixel((0, 0)), (128, 128, 128))


def test_a_conversion_gives_up_quality_to_stay_within_the_size_limit():
    content = files.noise("WEBP")
    reference = prepared(content, formats=["png", "jpeg"], maxSizeMb=1.2 * len(content) / 2**20)
    assert picture_in(reference).format == "JPEG"
    assert len(reference.data) <= 1.2 * len(content)
    assert "maxSizeMb" in refusal(content, formats=["png"], maxSizeMb=1.2 * len(content) / 2**20)


def test_transparency_is_flattened_where_the_vendor_needs_that_but_never_in_a_mask():
    assert picture_in(prepared(CLEAR, alpha=False)).getpixel((0, 0)) == (255, 255, 255)
    assert picture_in(prepared(CLEAR, formats=["jpeg"])).getpixel((0, 0)) == (255, 255, 255)
    assert prepared(CLEAR, role="mask", alpha=False, formats=["jpeg"]).data == CLEAR


def test_only_a_frame_of_another_size_is_fitted_to_the_output():
    content = samples.image(64, 32)
    fitted = prepared(content, "first_frame", (90, 160), fitToSize=True, minDimension=90)
    assert picture_in(fitted).size == (90, 160)
    assert prepared(content, "first_frame", (64, 32), fitToSize=True).data == content
    assert prepared(content, "reference_image", (90, 160), fitToSize=True).data == content


@pytest.mark.parametrize(
    ("name", "edge", "beyond"),
    [
        ("minDimension", 32, 33),
        ("maxDimension", 64, 63),
        ("maxPixels", 2048, 2047),
        ("aspectRatioMin", 0.5, 0.51),
        ("aspectRatioMax", 0.5, 0.49),
        ("maxSizeMb", 0.01, 0.0001),
    ],
)
def test_a_photo_outside_a_limit_is_refused_by_its_name(name, edge, beyond):
    assert prepared(files.rotated(), **{name: edge}).mime_type == "image/jpeg"
    assert f"{name} is {beyond}" in refusal(files.rotated(), **{name: beyond})


def test_what_cannot_be_fetched_or_read_is_refused_with_its_cause(host, settings):
    assert "HTTP 404" in refusal(host.url + "/missing")
    assert "not an image" in refusal(host.serve("/page", b"<html>Sign in</html>", Content_Type="image/png"))
    assert "cut short" in refusal(host.serve("/half", files.noise("JPEG")[:3000]))
    assert "where image is needed" in refusal(host.serve("/clip", samples.video()))
    assert "64,000,000 pixels" in refusal(host.serve("/bomb", files.png_claiming(9000, 9000)))
    assert "formats: svg" in refusal(samples.image(), formats=["svg"])
    discard(gone := own(samples.image()))
    assert "no longer in storage" in refusal(gone)
    large = own(samples.image())
    settings.GESSO_MAX_REFERENCE_BYTES = 100
    assert "100 bytes" in refusal(host.serve("/large", samples.image()))
    assert "100 bytes" in refusal(large)


def test_a_sound_is_converted_only_if_the_model_lacks_its_format():
    assert prepared(files.sound(), "audio", formats=["wav", "mp3"]).data == files.sound()
    for formats, mime_type, container in ((["wav", "mp3"], "audio/mpeg", "mp3"), (["wav"], "audio/wav", "wav")):
        reference = prepared(files.sound("ipod", "aac"), "audio", formats=formats)
        with av.open(io.BytesIO(reference.data)) as sound:
            assert (reference.mime_type, sound.format.name) == (mime_type, container)
            assert sound.duration / av.time_base == pytest.approx(1, abs=0.1)
    assert "minDuration is 3" in refusal(files.sound(), role="audio", minDuration=3)


def test_a_vendor_that_takes_only_urls_gets_a_public_link_to_an_own_file(settings, client, live_api):
    settings.GESSO_PUBLIC_URL = "https://gesso.test"
    asset = own(files.sound())
    asset.user = live_api.user
    asset.save()
    url = prepared(asset, "audio", needs_url=True).url
    assert url.startswith(f"https://gesso.test/media/{asset.pk}.wav?")
    assert client.get(url).getvalue() == files.sound()


def test_converted_bytes_get_a_link_of_their_own_until_it_expires(settings, client, db, stored_files, monkeypatch):
    asset = own(files.rotated())
    assert "GESSO_PUBLIC_URL" in refusal(asset, needs_url=True)
    settings.GESSO_PUBLIC_URL = "https://gesso.test"
    reference = prepared(asset, needs_url=True)
    remove_expired_media()
    assert client.get(reference.url).getvalue() == reference.data != files.rotated()
    later = time.time() + settings.GESSO_LINK_LIFETIME + 5
    monkeypatch.setattr(time, "time", lambda: later)
    remove_expired_media()
    assert stored_files() == [asset.name]
