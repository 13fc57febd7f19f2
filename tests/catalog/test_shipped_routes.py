"""Whatever a shipped model publishes either reaches a route's vendor intact, or is kept from that route."""

import io
import json
import wave
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cache
from itertools import product

import pytest
from django.utils import timezone

from catalog import registry
from catalog.models import AiModel
from catalog.ranking import Conditions, RoutingOptions, rank_routes
from catalog.resolving import resolve
from core.errors import ApiError
from generation.media.preparing import prepare
from providers.adapters.values import Finished, GenerationRequest, Running
from tests.catalog.readings import Reading, numbered_image
from tests.catalog.shipped import BEFORE_ANY_RETIREMENT, SIMULATORS, VISUAL_MODELS
from tests.file_host import FileHost

PROMPT = "A kite"
#: Gesso acts on these itself.
NOT_FOR_VENDORS = ("imgMode", "responseFormat")
#: What every vendor does when it gets no such field.
IMPLIED = {
    "size": ("auto", "1K"),
    "aspectRatio": ("adaptive",),
    "n": (1,),
    "quality": ("standard",),
    "moderation": ("auto",),
    "inputFidelity": ("low",),
    "background": ("auto",),
    "style": ("vivid",),
}
#: Published because clients expect them, though no vendor makes them. The models' descriptions say so.
SERVED_BY_NO_ROUTE = {
    "doubao-seedance-1-5-pro-251215": {("imgMode", "reference_image")},
    "flux-2-pro": {("size", "4K")},
}


@pytest.fixture(scope="module")
def vendors():
    with ExitStack() as stack:
        simulators = {name: stack.enter_context(simulator()) for name, simulator in SIMULATORS.items()}
        for simulator in simulators.values():
            simulator.script_tasks("done")
        yield simulators


@pytest.fixture(scope="module")
def host():
    sound = io.BytesIO()
    with wave.open(sound, "wb") as file:
        file.setparams((1, 1, 8000, 0, "NONE", ""))
        file.writeframes(bytes(8000 * 4))
    with FileHost() as host:
        host.serve("/sound", sound.getvalue())
        for number in range(16):
            host.serve(f"/image-{number}", numbered_image(number))
        yield host


def file_choices(model, host):
    """No files, and then every way to give this model some."""
    limits = model.capabilities.limits
    most = limits.get("referenceImage", {}).get("num", 0)
    first, last, other = "first_frame", "last_frame", "reference_image"
    roles = [(), (first,), (first, last), (last,), (other,), (other,) * most, (first, other), (last, other)]
    for each in dict.fromkeys(roles):
        images = [{"url": f"{host.url}/image-{number}", "role": role} for number, role in enumerate(each)]
        yield {"referenceImages": images}
        if "referenceAudio" in limits:
            yield {"referenceImages": images, "referenceAudio": f"{host.url}/sound"}


def published_values(model):
    """For each parameter: its list, the ends of its range, both booleans, or a sample of free text."""
    return {
        name: each.values or (each.bounds if each.minimum is not None else each.choices or ["blur"])
        for name, each in model.capabilities.by_name.items()
        if name != "imgMode"
    }


def resolved_requests(model, host):
    """Every value, and every size with every ratio. Then, with other files, each size and the ends of each list."""
    values, free = published_values(model), model.capabilities.free_pixels
    pairs = product(values.get("size", [None]), values.get("aspectRatio", [None]))
    every = [{name: value} for name in values for value in values[name]]
    every += [{"size": size, "aspectRatio": ratio} for size, ratio in pairs]
    every += [{"size": "{}x{}".format(*free.fit(pixels))} for pixels in [(110, 100), (9000, 9900)] if free]
    ends = [{name: values[name][end]} for name in values for end in (0, -1)]
    ends += [{"size": size} for size in values.get("size", ())]
    found = {}
    for files in file_choices(model, host):
        for change in [{}, *(ends if found else every)]:
            with suppress(ApiError):
                resolved = resolve(model, files | change, prompt=PROMPT)
                found[json.dumps(resolved.ai_params(), sort_keys=True)] = resolved
    return list(found.values())


def candidate_for(model, route, resolved):
    """None where the request is kept from the route."""
    try:
        ranking = rank_routes(
            model,
            resolved,
            RoutingOptions.parse({"only": [route.provider.name]}),
            Conditions(today=BEFORE_ANY_RETIREMENT),
        )
    except ApiError as error:
        if "outside the limits" not in error.message:
            raise
        return None
    return ranking.candidates[0]


def connected(model, vendors):
    routes = []
    for route in model.routes:
        vendor = vendors[route.provider.adapter_name]
        routes.append(replace(route, provider=replace(route.provider, base_url=vendor.url, api_key=vendor.key)))
    return replace(model, routes=tuple(routes))


@cache
def prepared(url, role, limits, pixels):
    return prepare(url, role=role, limits=json.loads(limits), pixels=pixels, needs_url=False, base_url="")


def submit(model, candidate, resolved):
    route, limits = candidate.route, model.capabilities.limits
    image_limits = json.dumps({**limits.get("referenceImage", {}), **route.config.get("references", {})})
    request = GenerationRequest(
        kind=model.model_type.kind,
        upstream_model=candidate.upstream_model,
        prompt=PROMPT,
        params=resolved.params,
        extra=resolved.extra,
        pixels=candidate.pixels,
        references=[prepared(each.url, each.role, image_limits, candidate.pixels) for each in resolved.references],
        audio=resolved.audio and prepared(resolved.audio, "audio", json.dumps(limits["referenceAudio"]), None),
        config=route.config,
    )
    adapter = route.provider.adapter()
    answer = adapter.submit_image(request) if request.kind == "image" else adapter.submit_video(request)
    # fal accepts anything, and checks it only when it runs.
    if isinstance(answer, Running) and adapter.name == "fal":
        assert isinstance(adapter.poll(answer.task), Finished), resolved.ai_params()


def lost_on_the_way(reading, resolved):
    lost = [
        name
        for name, value in {**resolved.params, **resolved.extra}.items()
        if not (name in NOT_FOR_VENDORS or reading.carries(name, value) or is_implied(reading, resolved, name, value))
    ]
    if reading.image_numbers != list(range(len(resolved.references))):
        lost.append("referenceImages")
    if resolved.audio and resolved.audio not in reading.fields.values():
        lost.append("referenceAudio")
    return lost


def is_implied(reading, resolved, name, value):
    if name == "size" and value == "auto":
        return True
    if reading.said(name) is not None or (name in ("size", "aspectRatio") and reading.pixels and value != "adaptive"):
        return False
    if name == "watermark":
        # Vendors mark images unless they are told not to.
        return reading.kind == "video" and not value
    if name == "aspectRatio" and "size" in reading.fields:
        # A size that is only a tier is square for an image, and wide for a video.
        return value in ("adaptive", "1:1" if reading.kind == "image" else "16:9")
    return value in IMPLIED.get(name, ()) or (name == "inputFidelity" and not resolved.references)


@pytest.mark.parametrize("model", VISUAL_MODELS, ids=lambda model: model.model_id)
def test_every_published_value_arrives_intact_or_is_kept_from_the_route(model, vendors, host):
    model = connected(model, vendors)
    requests, served = resolved_requests(model, host), set()
    for route in model.routes:
        vendor = vendors[route.provider.adapter_name]
        vendor.submits.clear()
        for resolved in requests:
            if candidate := candidate_for(model, route, resolved):
                submit(model, candidate, resolved)
                reading = Reading(vendor.submits[-1], model.model_type.kind)
                assert lost_on_the_way(reading, resolved) == [], (route.provider.name, resolved.params)
                served |= {*resolved.params.items(), *resolved.extra.items()}
                served |= {("imgMode", reference.role) for reference in resolved.references}
        assert vendor.submits, f"{route.provider.name} takes no request"

    modes = model.capabilities.standard.get("imgMode")
    values = published_values(model) | {"imgMode": modes.values if modes else ()}
    published = {(name, value) for name in values for value in values[name]}
    assert published - served == SERVED_BY_NO_ROUTE.get(model.model_id, set())


def test_every_route_makes_a_file_and_charges_its_price(
    shipped_catalog, load_catalog, provider_entry, vendors, host, make_api, run_jobs, monkeypatch
):
    monkeypatch.setattr(timezone, "localdate", lambda: BEFORE_ANY_RETIREMENT)
    load_catalog({"providers": [provider_entry(vendor) for vendor in vendors.values()]})
    AiModel.objects.update(config={"poll_interval": 0.01})
    registry.forget()
    api, expected = make_api(credits=10_000), {}
    for model in (connected(model, vendors) for model in VISUAL_MODELS):
        for route in model.routes:
            files, candidate = plainest_request(model, route, host)
            job_id = api.start_job(model.model_id, PROMPT, files, provider={"only": [route.provider.name]})
            expected[job_id] = (model.model_id, route.provider.name, None, float(candidate.quote.total), 1)

    run_jobs(timeout=120)

    for job_id, outcome in expected.items():
        job = api.job(job_id)
        assert (job["modelId"], job["provider"], job["error"], job["chargedCredits"], len(job["outputs"])) == outcome
    assert api.credits()["spent"] == pytest.approx(sum(outcome[3] for outcome in expected.values()))


def plainest_request(model, route, host):
    """The defaults must do on every route, with no more than the files that it needs."""
    for files in file_choices(model, host):
        with suppress(ApiError):
            if candidate := candidate_for(model, route, resolve(model, files)):
                return files, candidate
    pytest.fail(f"{route.provider.name} does not take the defaults of {model.model_id}")
