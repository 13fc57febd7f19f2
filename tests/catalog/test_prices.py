from decimal import Decimal

import pytest

from catalog.prices import Quote
from catalog.resolving import resolve
from tests.catalog.specs import IMAGE, VIDEO, model_with


def priced(price, model_type, capabilities=None):
    model = model_with(capabilities, model_type, routes=[{"provider": "ark", "price": price}])
    return model, model.routes[0].price


def test_images_are_priced_one_by_one_and_exactly():
    model, price = priced({"unit": "image", "credits": 0.1}, IMAGE, {"n": 4})

    assert price.quote(resolve(model, {"n": 3})) == Quote(Decimal("0.3"), Decimal("0.1"))


def test_a_request_costs_the_same_whatever_it_asks_for():
    model, price = priced({"unit": "request", "credits": 2}, IMAGE, {"n": 4})

    assert price.quote(resolve(model, {"n": 3})) == Quote(Decimal(2))


@pytest.mark.parametrize(
    ("sent", "total"),
    [
        ({}, "0.8"),
        ({"size": "1080p", "duration": 8}, "3.2"),
        ({"size": "1080p", "generateAudio": True}, "2.8"),
        ({"size": "1500x1000"}, "1.6"),
    ],
)
def test_the_first_tier_that_matches_wins(sent, total):
    capabilities = {"size": {"values": ["720P", "1080P"], "free_pixels": {}}, "seconds": [4, 8], "generate_audio": True}
    tiers = [
        {"when": {"size": ["1080P"], "generateAudio": [True]}, "credits": 0.7},
        {"when": {"size": ["1080P"]}, "credits": 0.4},
    ]
    model, price = priced({"unit": "second", "credits": 0.2, "tiers": tiers}, VIDEO, capabilities)

    assert price.quote(resolve(model, sent)).total == Decimal(total)


def test_a_video_without_a_duration_is_priced_as_five_seconds():
    model, price = priced({"unit": "second", "credits": 0.2}, VIDEO)

    assert price.quote(resolve(model, {})).total == 1


def test_tokens_and_characters():
    _, chat = priced({"unit": "million_tokens", "input": 2.5, "output": 10}, 1)
    model, speech = priced({"unit": "million_characters", "credits": 105}, 4)

    assert chat.for_tokens(9, 6) == Decimal("0.0000825")
    assert speech.for_characters(11) == speech.quote(resolve(model, {}, prompt="Hello there")).total
    assert speech.for_characters(11) == Decimal("0.001155")


def test_speech_has_tiers_too():
    tiers = [{"when": {"voice": ["studio"]}, "credits": 300}]
    model, price = priced(
        {"unit": "million_characters", "credits": 100, "tiers": tiers}, 4, {"voice": ["ash", "studio"]}
    )

    assert price.for_characters(1000, resolve(model, {"voice": "studio"})) == Decimal("0.3")
