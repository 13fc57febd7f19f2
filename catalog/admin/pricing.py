"""A price in a few words."""

from catalog.prices import Price


def describe_price(price: Price) -> str:
    if price.unit == "million_tokens":
        return f"{price.input.normalize():f} in, {price.output.normalize():f} out / M tokens"
    rates = sorted({price.credits, *(tier.credits for tier in price.tiers)})
    span = "–".join(dict.fromkeys(f"{rate.normalize():f}" for rate in (rates[0], rates[-1])))
    return f"{span} / {price.unit.replace('million_', 'M ')}"
