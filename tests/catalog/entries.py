"""A small catalog for the tests of storing, importing and editing."""

from copy import deepcopy

ACME = {"name": "acme", "aliases": ["顶点"], "adapter": "ark", "baseUrl": "https://acme.example/v3"}
CLIP = {
    "modelId": "clip",
    "modelName": "短片生成",
    "modelType": 3,
    "aliases": ["Clip-1.0"],
    "capabilities": {
        "size": {"values": [{"name": "HD", "value": "720P"}, {"name": "Full HD", "value": "1080P"}], "default": "720P"},
        "aspect_ratio": {"values": ["16:9", "9:16"], "default": "16:9"},
        "seconds": {"values": ["4", "8"], "default": "4"},
        "input_reference": {"image": {"total_max": 2, "max_size_mb": 7}},
        "constraints": [{"when": {"size": ["1080P"]}, "allow": {"duration": ["8"]}}],
    },
    "config": {"poll_interval": 0.5},
    "routes": [
        {
            "provider": "acme",
            "upstreamModel": "clip-v1",
            "price": {"unit": "second", "credits": 0.2, "tiers": [{"when": {"size": ["1080P"]}, "credits": 0.4}]},
            "retiresOn": "2099-01-01",
        }
    ],
}


def clip(**changes):
    return deepcopy(CLIP) | changes


def acme(**changes):
    return deepcopy(ACME) | changes


def catalog_file(*models, providers=(ACME,)):
    return deepcopy({"version": 1, "providers": list(providers), "models": list(models)})
