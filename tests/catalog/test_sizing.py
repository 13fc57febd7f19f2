import pytest

from catalog.ranking import Conditions, RoutingOptions, rank_routes
from catalog.resolving import resolve
from tests.catalog.specs import IMAGE, RATIOS, URL, VIDEO, model_with, refusal, route

WAN_TABLE = {"720P": {"16:9": "1280x720", "1:1": "960x960", "4:3": "1088x832"}, "1080P": {"1:1": "1440x1440"}}


def sized(model_type, size=None, ratios=None, table=None):
    capabilities = {"size": size, "aspect_ratio": ratios, "image": 1}
    return model_with(capabilities, model_type, routes=[route(config={"pixels": table})])


MODELS = {
    "tiers": sized(IMAGE, ["1K", "2K", "4K"], RATIOS),
    "video tiers": sized(VIDEO, ["480P", "720P", "1080P", "4K"], [*RATIOS, "adaptive"]),
    "bare tiers": sized(VIDEO, ["720P", "1080P"]),
    "tabled": sized(VIDEO, ["720P", "1080P"], RATIOS, WAN_TABLE),
    "pixels": sized(VIDEO, ["720x1280", "1280x720", "1792x1024", "1024x1792"]),
    "tabled pixels": sized(VIDEO, {"values": ["1440*1440", "960*960", "1280*720"], "pixels": WAN_TABLE}),
    "vendor's table": model_with({"size": ["720P", "1080P"], "aspect_ratio": RATIOS}, VIDEO, routes=[route("wan")]),
    "equal areas": sized(VIDEO, ["1440*1440", "960*960", "624*624"]),
    "pixels or auto": sized(IMAGE, ["auto", "1024x1024", "1536x1024"]),
    "ratios": sized(IMAGE, None, RATIOS),
    "free": sized(IMAGE, {"default": "1024x1024", "free_pixels": {"max_side": 2048, "multiple_of": 16}}),
    "tiers or free": sized(
        IMAGE,
        {"values": ["2K", "4K"], "free_pixels": {"min_pixels": 2560 * 1440, "max_pixels": 4096**2}},
        RATIOS,
        {"2K": {"16:9": "2848x1600"}},
    ),
}


def pixels_sent(model, sent, **conditions):
    return rank_routes(model, resolve(model, sent), RoutingOptions(), Conditions(**conditions)).candidates[0].pixels


@pytest.mark.parametrize(
    ("kind", "sent", "size", "ratio", "pixels"),
    [
        ("tiers", {"size": "1024×1024"}, "1K", "1:1", (1024, 1024)),
        ("tiers", {"width": 1792, "height": "1024"}, "1K", "16:9", (1824, 1024)),
        ("tiers", {"size": "1025*1025"}, "2K", "1:1", (2048, 2048)),
        ("video tiers", {"size": "1280x720"}, "720P", "16:9", (1280, 720)),
        ("vendor's table", {"size": "960x960"}, "720P", "1:1", (960, 960)),
        ("equal areas", {"size": "720P", "aspectRatio": "1:1"}, "960*960", None, (960, 960)),
        ("equal areas", {"size": "480P"}, "624*624", None, (624, 624)),
        ("video tiers", {"size": "832x480", "aspectRatio": "16:9"}, "480P", "16:9", (832, 480)),
        ("video tiers", {"size": "960x960"}, "1080P", "1:1", (1080, 1080)),
        ("video tiers", {"size": "4k", "aspectRatio": "9:16"}, "4K", "9:16", (2160, 3840)),
        ("video tiers", {"size": "720p", "aspectRatio": "adaptive"}, "720P", "adaptive", None),
        ("bare tiers", {"width": 1280, "height": 720}, "720P", None, None),
        ("tabled", {"size": "960*960"}, "720P", "1:1", (960, 960)),
        ("tabled", {"size": "720P", "aspectRatio": "3:4"}, "720P", "3:4", (832, 1088)),
        ("tabled", {"size": "1080P", "aspectRatio": "16:9"}, "1080P", "16:9", (1920, 1080)),
        ("tabled", {"image": URL}, "720P", None, None),
        ("pixels", {"size": "720P", "aspectRatio": "16:9"}, "1280x720", None, (1280, 720)),
        ("pixels", {"width": 1280, "height": 720}, "1280x720", None, (1280, 720)),
        ("pixels", {"aspectRatio": "16:9"}, "1280x720", None, (1280, 720)),
        ("pixels", {"size": "1080p"}, "1024x1792", None, (1024, 1792)),
        ("tabled pixels", {"size": "720P", "aspectRatio": "1:1"}, "960*960", None, (960, 960)),
        ("tabled pixels", {"size": "1280x720"}, "1280*720", None, (1280, 720)),
        ("pixels or auto", {}, "auto", None, None),
        ("pixels or auto", {"aspectRatio": "3:2"}, "1536x1024", None, (1536, 1024)),
        ("ratios", {"size": "1920x1080"}, None, "16:9", None),
        ("free", {"size": "640*480"}, "640x480", None, (640, 480)),
        ("free", {"aspectRatio": "16:9"}, "1824x1024", None, (1824, 1024)),
        ("free", {"size": "2K", "aspectRatio": "16:9"}, "2048x1152", None, (2048, 1152)),
        ("tiers or free", {"size": "3000x1700"}, "3000x1700", None, (3000, 1700)),
        ("tiers or free", {"size": "1600x2848"}, "2K", "9:16", (1600, 2848)),
        ("tiers or free", {"size": "1024x1024"}, "2K", "1:1", (2048, 2048)),
        ("tiers or free", {"size": "4K", "aspectRatio": "16:9"}, "4K", "16:9", (5466, 3068)),
    ],
)
def test_sizes_convert_to_what_the_model_takes(kind, sent, size, ratio, pixels):
    params = resolve(MODELS[kind], sent).params

    assert (params.get("size"), params.get("aspectRatio")) == (size, ratio)
    assert pixels_sent(MODELS[kind], sent) == pixels


@pytest.mark.parametrize(
    ("kind", "sent", "param"),
    [
        ("tiers", {"size": "8K"}, "size"),
        ("tiers", {"size": "5000x5000"}, "size"),
        ("tiers", {"size": "1100x1000"}, "size"),
        ("tiers", {"size": "0x0"}, "size"),
        ("tiers", {"size": ["1K"]}, "size"),
        ("tiers", {"size": "1024x1024", "aspectRatio": "16:9"}, "aspectRatio"),
        ("tiers", {"aspectRatio": "1:0"}, "aspectRatio"),
        ("tiers", {"width": 1024}, "height"),
        ("tiers", {"width": 10**400, "height": 1}, "width"),
        ("tiers", {"width": 1024, "height": 1024, "size": "2K"}, "size"),
        ("bare tiers", {"size": "720x1280"}, "size"),
        ("bare tiers", {"aspectRatio": "9:16"}, "aspectRatio"),
        ("pixels", {"size": "640x360"}, "size"),
        ("pixels", {"size": "480P"}, "size"),
        ("pixels", {"size": "720P", "aspectRatio": "1:1"}, "aspectRatio"),
        ("ratios", {"size": "2K"}, "size"),
        ("free", {"size": "1000x1000"}, "size"),
        ("free", {"size": "4096x1024"}, "size"),
        ("free", {"aspectRatio": "999999:1"}, "aspectRatio"),
    ],
)
def test_a_size_that_the_model_cannot_make_is_refused(kind, sent, param):
    error = refusal(MODELS[kind], sent)

    assert (error.code, error.param) == ("invalid_parameter", param)


def test_the_caller_is_warned_when_pixels_become_quite_another_size():
    assert resolve(MODELS["video tiers"], {"size": "1280x720"}).warnings == ()
    assert "1024x1024 became 2K" in resolve(MODELS["tiers or free"], {"size": "1024x1024"}).warnings[0]
    assert "size was dropped" in resolve(MODELS["ratios"], {"size": "1024x1024"}).warnings[0]


@pytest.mark.parametrize(
    ("size", "ratio", "pixels"),
    [
        *[("1K", "16:9", (1824, 1024)), ("2K", "16:9", (3648, 2048)), ("4K", "1:1", (4096, 4096))],
        *[("1K", "9:16", (1024, 1824)), ("2K", "1:1", (2048, 2048)), ("480P", "16:9", (832, 480))],
        *[("720P", "16:9", (1280, 720)), ("1080P", "16:9", (1920, 1080)), ("720P", "9:16", (720, 1280))],
        *[("1080P", "1:1", (1080, 1080)), ("480P", "21:9", (1120, 480)), ("1K", "4:3", (1360, 1024))],
    ],
)
def test_the_general_table(size, ratio, pixels):
    model = MODELS["tiers" if size.endswith("K") else "video tiers"]

    assert pixels_sent(model, {"size": size, "aspectRatio": ratio}) == pixels


@pytest.mark.parametrize(
    ("kind", "sent", "pixels"),
    [
        ("tabled", {"size": "960x960"}, (960, 960)),
        ("tiers or free", {"size": "2K", "aspectRatio": "16:9"}, (3648, 2048)),
        ("bare tiers", {"size": "1080P"}, (1920, 1080)),
        ("pixels or auto", {}, (1024, 1024)),
        ("ratios", {"aspectRatio": "9:16"}, (1024, 1824)),
    ],
)
def test_a_placeholder_always_has_pixels(kind, sent, pixels):
    assert pixels_sent(MODELS[kind], sent, test=True) == pixels
