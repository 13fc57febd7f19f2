"""Whatever resolving accepts is valid by the published contract alone, and resolves to itself."""

from itertools import product

from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from catalog.parsing import CatalogError
from catalog.ranking import Conditions, RoutingOptions, rank_routes
from catalog.resolving import options, resolve
from core.errors import ApiError
from tests.catalog.specs import URL, VIDEO, image, model_with, route, shipped_models

seeded = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))

ROLES = ["reference_image", "first_frame", "last_frame"]
POOLS = {
    "size": ["480P", "720P", "1080P"],
    "aspectRatio": ["16:9", "9:16", "1:1", "adaptive"],
    "duration": ["4", "6", "8"],
    "quality": ["low", "high"],
    "style": ["plain", "anime"],
}
SIZES = ["720p", "1K", "2K", "auto", "1280x720", "960*960", "1024x1024", "720x1280", "3000x2000", "2848x1600"]
JUNK = [None, True, 0, -1, 1, 2, 4.5, 10**30, "", "abc", "5s", [], {}, "16:9", "3:2", "adaptive"]


def some(values):
    return st.lists(st.sampled_from(values), min_size=1, unique=True)


@st.composite
def models(draw, pools=POOLS, shapes_only=False):
    lists = {name: draw(some(pool)) for name, pool in pools.items() if draw(st.integers(0, 4))}
    stored = {name: {"values": values, "default": draw(st.sampled_from(values))} for name, values in lists.items()}
    stored |= {"referenceImage": 3, "imgMode": draw(some(ROLES)), "n": {"min": 1, "max": 4, "default": 2}}
    if shapes_only and "size" in stored:
        stored["size"] |= {"free_pixels": draw(st.booleans()), "pixels": {"720P": {"1:1": "960x960"}}}
    sides = [st.fixed_dictionaries({name: some(values)}) for name, values in lists.items()]
    sides += [st.fixed_dictionaries({"imgMode": some(stored["imgMode"])})]
    sides += [st.just({name: {end: 2}}) for name in ("n", "referenceImage") for end in ("min", "max")]
    rules = st.fixed_dictionaries({"when": st.one_of(sides), "allow": st.one_of(sides)})
    if not shapes_only:
        stored["constraints"] = draw(st.lists(rules | st.just({"sum": ["referenceImage", "n"], "max": 4}), max_size=4))
    try:
        return model_with(stored, VIDEO, routes=[route()])
    except CatalogError:
        assume(False)


def shapes_of(model):
    contract = model.capabilities.published()
    return contract["capabilities"] | contract["extraParams"]


def request_for(model, random):
    """Mostly published values, so that most requests get as far as the rules."""
    sent = {}
    for name, shape in shapes_of(model).items():
        if name == "referenceImage" and shape["supported"]:
            count = random.choice([shape.get("min", 0), 1, 2])
            roles = shapes_of(model)["imgMode"].get("values", [])
            sent["referenceImages"] = [random.choice([URL, *map(image, roles)]) for _ in range(count)]
        elif name not in ("prompt", "referenceAudio") and shape["supported"] and random.random() < 0.4:
            usual = shape.get("values") or [shape[end] for end in ("min", "max") if end in shape] or [True]
            sent[name] = random.choice(JUNK if random.random() < 0.05 else usual)
    if random.random() < 0.3:
        sent[random.choice(["size", "size", "aspectRatio"])] = random.choice([*SIZES, *SIZES, "16:9", "1:1"])
    return sent


def holds(value, allowed):
    if isinstance(allowed, list):
        return value in allowed
    number = float(value)
    return allowed.get("min", number) <= number <= allowed.get("max", number)


def breaks(rule, ai_params):
    references = ai_params.get("referenceImages", [])
    seen = {name: [value] for name, value in ai_params.items()} | {
        "referenceImage": [len(references)],
        "imgMode": [each["role"] if isinstance(each, dict) else "reference_image" for each in references],
        **{name: [int(name in ai_params)] for name in ("referenceAudio", "mask")},
    }
    if not all(any(holds(v, values) for v in seen.get(name, [])) for name, values in rule.get("when", {}).items()):
        return False
    if "sum" in rule and sum(sum(seen.get(name, [])) for name in rule["sum"]) > rule["max"]:
        return True
    return not all(holds(v, values) for name, values in rule.get("allow", {}).items() for v in seen.get(name, []))


def check(model, sent):
    """Return whether the request was accepted."""
    try:
        resolved = resolve(model, sent)
    except ApiError as error:
        assert error.code in ("invalid_parameter", "constraint_violation")  # noqa: PT017
        return False
    shapes, ai_params = shapes_of(model), resolved.ai_params()
    for name, value in {**resolved.params, **resolved.extra}.items():
        assert shapes[name]["supported"]
        if not (name == "size" and resolved.shape.free and "freePixels" in shapes[name]):
            assert value in shapes[name].get("values", [value])
        assert isinstance(value, str | list | dict) or holds(value, shapes[name])
    assert len(resolved.references) <= shapes["referenceImage"].get("num", 0)
    if not resolved.shape.pixels:
        assert [rule for rule in model.capabilities.published()["constraints"] if breaks(rule, ai_params)] == []

    again = resolve(model, ai_params)
    assert (again.ai_params(), again.warnings) == (ai_params, ())
    for test in (False, True):
        first, second = (_quotes(model, each, test) for each in (resolved, again))
        assert first == second
    return True


def _quotes(model, resolved, test):
    try:
        return [each.quote for each in rank_routes(model, resolved, RoutingOptions(), Conditions(test=test)).candidates]
    except ApiError as error:
        return error.code


@settings(seeded, max_examples=100)
@given(models(), st.randoms(use_true_random=True))
def test_generated_models(model, random):
    for _ in range(10):
        check(model, request_for(model, random))


@settings(seeded, max_examples=100)
@given(
    models({"size": ["720P", "1080P", "auto", "1280x720", "960*960"], "aspectRatio": POOLS["aspectRatio"]}, True),
    st.sampled_from([[], [URL]]),
)
def test_every_mix_of_tiers_pixels_and_ratios(model, references):
    for size, ratio in product([None, *SIZES], [None, "16:9", "1:1", "adaptive"]):
        check(model, {"size": size, "aspectRatio": ratio, "referenceImages": references})


@settings(seeded, max_examples=25)
@given(st.randoms(use_true_random=True))
def test_shipped_models(random):
    accepted = [check(model, request_for(model, random)) for model in shipped_models()]

    assert sum(accepted) > len(accepted) / 3


@settings(seeded, max_examples=60)
@given(models(), st.data())
def test_defaults_and_options_miss_no_valid_combination(model, data):
    lists = {name: shape["values"] for name, shape in shapes_of(model).items() if name in POOLS and shape["supported"]}
    lists["n"] = [1, 2, 3, 4]
    rules = model.capabilities.published()["constraints"]
    combinations = (dict(zip(lists, values, strict=True)) for values in product(*lists.values()))
    valid = [each for each in combinations if not any(breaks(rule, each) for rule in rules)]
    sent = data.draw(st.fixed_dictionaries({}, optional={name: st.sampled_from(lists[name]) for name in lists}))

    def possible(wanted):
        return any(wanted.items() <= each.items() for each in valid)

    assert check(model, sent) == possible(sent)
    if possible(sent):
        found = options(model, resolve(model, sent))
        for name, values in lists.items():
            assert [v for v in values if holds(v, found[name])] == [v for v in values if possible(sent | {name: v})]
