import base64
import uuid
from urllib.parse import quote

import pytest

from accounts.callers import Caller
from core.errors import ApiError
from generation.media import references
from generation.media.references import asset_id_of, check_asset, intern
from generation.media.storage import read
from generation.models import Asset
from tests import samples
from tests.generation.media import files

CONTENT = files.noise("JPEG")
ENCODED = base64.b64encode(CONTENT).decode()
INLINE = f"data:image/jpeg;base64,{ENCODED}"


def interned(api, url):
    return intern(Caller(api.user.pk, test=api.api_key.test), url, param="referenceImages")


def refusal(api, url):
    with pytest.raises(ApiError) as error:
        interned(api, url)
    assert error.value.param == "referenceImages"
    return error.value.code


def test_an_inline_image_is_one_asset_however_it_is_spelled(live_api, stored_files):
    spellings = [
        INLINE,
        f"DATA:image/png;name=a;BASE64,{base64.encodebytes(CONTENT).decode()}",
        f"data:;base64,{base64.urlsafe_b64encode(CONTENT).decode().rstrip('=')}",
        f" data:image/jpeg;base64,{quote(ENCODED)}",
    ]
    [stored_url] = {interned(live_api, url) for url in spellings}
    asset = Asset.objects.get()
    assert (asset_id_of(stored_url), asset.mime_type, read(asset.name)) == (asset.pk, "image/jpeg", CONTENT)
    assert stored_files() == [asset.name]


def test_users_and_modes_share_no_inline_image(live_api, test_api, make_api):
    assert len({interned(api, INLINE) for api in (live_api, test_api, make_api("bo"))}) == 3


def test_the_loser_of_a_race_takes_the_winners_asset(live_api, stored_files, monkeypatch):
    upload = references.upload

    def lose(*arguments, **options):
        upload(*arguments, **options)
        return upload(*arguments, **options)

    monkeypatch.setattr(references, "upload", lose)
    assert asset_id_of(interned(live_api, INLINE)) == Asset.objects.get().pk
    assert len(stored_files()) == 1


def test_an_own_link_is_its_asset_even_when_expired_or_under_another_name(live_api, upload, settings):
    settings.GESSO_LINK_LIFETIME = -100
    output = upload(live_api, CONTENT).json()
    stored_url, link = f"asset:{output['assetId']}", output["url"]
    for url in (stored_url, link, link.replace("http://testserver", "https://gesso.test/ai"), link.partition("?")[0]):
        assert interned(live_api, url) == stored_url


def test_a_covers_link_is_the_cover_and_not_its_video(live_api, upload):
    cover_url = upload(live_api, samples.video()).json()["coverUrl"]
    asset = Asset.objects.get(pk=asset_id_of(interned(live_api, cover_url)))
    assert read(asset.name) == live_api.download(cover_url)


def test_another_users_asset_is_not_found(live_api, make_api, upload):
    output = upload(make_api("bo"), samples.video()).json()
    for url in (output["url"], output["coverUrl"], f"asset:{output['assetId']}", "asset:nonsense"):
        assert refusal(live_api, url) == "not_found"


def test_any_other_web_address_comes_back_as_it_is(live_api):
    for url in (
        "https://files.test/猫.png?a=%2F",
        f"https://other.test/media/{uuid.uuid4()}.png?expires=1&signature=2",
    ):
        assert interned(live_api, url) == url


@pytest.mark.parametrize(
    "url",
    [
        *("file:///notes.txt", "cat.png", "javascript:alert(1)", "http://", "http://[", "data:", "data:image/png,abc"),
        *("data:image/png;base64,", "data:image/png;base64,!!", "data:image/png;base64,猫", "data:;base64,PHN2Zy8+"),
        pytest.param(INLINE[:4003], id="cut short"),
    ],
)
def test_anything_else_is_refused(live_api, url, stored_files):
    assert (refusal(live_api, url), stored_files()) == ("invalid_parameter", [])


@pytest.mark.parametrize(
    ("role", "limits", "cause"),
    [
        ("first_frame", {"minDimension": 300}, "minDimension is 300"),
        ("reference_image", {"maxSizeMb": 1}, "maxSizeMb is 1"),
        ("audio", {}, "where audio is needed"),
    ],
)
def test_an_own_file_outside_the_limits_is_refused_at_once(role, limits, cause):
    asset = Asset(mime_type="image/heic", size=2**20 + 1, width=400, height=299)
    check_asset(asset, role="reference_image", limits={"formats": ["png"], "minDimension": 299}, param="image")
    with pytest.raises(ApiError, match=cause) as error:
        check_asset(asset, role=role, limits=limits, param="image")
    assert (error.value.code, error.value.param, error.value.allowed) == ("invalid_parameter", "image", limits or None)
