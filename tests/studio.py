"""A small catalog with one image model and one video model on a simulated Ark."""

KEY_VARIABLE = "SIMULATED_ARK_KEY"


def studio_catalog(ark, **config):
    """An image costs 10 and a second of video 2.5."""
    config = {"poll_interval": 0.02, **config}
    painter = {
        "modelId": "painter",
        "modelType": 2,
        "capabilities": {
            "size": {"values": ["2K", "4K"], "default": "2K"},
            "aspect_ratio": {"values": ["1:1"], "default": "1:1"},
            "n": {"type": "integer", "min": 1, "max": 4},
            "reference_image": 2,
        },
        "config": config,
        "routes": [_route("doubao-seedream-4-5-251128", "image", 10)],
    }
    clip_maker = {
        "modelId": "clip-maker",
        "modelType": 3,
        "capabilities": {
            "size": {"values": ["720P", "1080P"], "default": "720P"},
            "aspect_ratio": {"values": ["16:9", "9:16"], "default": "16:9"},
            "seconds": {"values": ["4", "8"], "default": "4"},
            "input_reference": 1,
            "constraints": [{"when": {"size": ["1080P"]}, "allow": {"duration": ["8"]}}],
        },
        "config": config,
        "routes": [_route("doubao-seedance-1-5-pro-251215", "second", 2.5)],
    }
    provider = {"name": "studio", "adapter": "ark", "baseUrl": ark.url, "apiKeyEnv": KEY_VARIABLE}
    return {"providers": [provider], "models": [painter, clip_maker]}


def _route(upstream_model, unit, credits):
    return {"provider": "studio", "upstreamModel": upstream_model, "price": {"unit": unit, "credits": credits}}
