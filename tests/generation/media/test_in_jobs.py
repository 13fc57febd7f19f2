"""References from the request to the vendor, through the real worker."""

import base64
import io

import pytest
from PIL import Image

from tests import samples
from tests.file_host import FileHost
from tests.generation.media import files
from tests.simulators.ark import ArkSimulator


@pytest.fixture
def vendor(load_catalog, provider_entry):
    with ArkSimulator() as simulator:
        route = {"provider": "ark", "price": {"unit": "image", "credits": 1}, **simulator.examples["image"]}
        limits = {"image": {"supported": True, "total_max": 4, "formats": ["jpeg", "png"], "min_dimension": 32}}
        model = {"modelId": "painter", "modelType": 2, "capabilities": {"input_reference": limits}, "routes": [route]}
        load_catalog({"providers": [provider_entry(simulator)], "models": [model]})
        yield simulator


@pytest.fixture
def host():
    with FileHost() as server:
        yield server


def test_the_vendor_gets_each_reference_in_a_form_it_can_use(vendor, host, live_api, upload, run_jobs):
    public = host.serve("/cat.png", samples.image())
    plain, phone = (upload(live_api, content).json()["url"] for content in (samples.image(64, 64), files.heic()))
    job_id = live_api.start_job("painter", ai_params={"referenceImages": [public, plain, phone]})
    run_jobs()

    [submit] = vendor.submits
    url, *inline = submit.json["image"]
    unchanged, converted = (base64.b64decode(data_url.partition(",")[2]) for data_url in inline)
    assert (url, unchanged, Image.open(io.BytesIO(converted)).format) == (public, samples.image(64, 64), "JPEG")
    job = live_api.job(job_id)
    assert live_api.download(job["outputs"][0]["url"]) == vendor.image
    assert live_api.download(job["aiParams"]["referenceImages"][2]) == files.heic()
    assert live_api.credits()["balance"] == 99


def test_a_reference_outside_the_limits_costs_nothing(vendor, host, live_api, upload, run_jobs):
    small = samples.image(31, 64)
    ai_params = {"referenceImages": [upload(live_api, small).json()["url"]]}
    reply = live_api.post("jobs", {"modelId": "painter", "prompt": "A kite", "aiParams": ai_params})
    assert (reply.status_code, reply.json()["error"]["allowed"]) == (422, {"minDimension": 32})

    job_id = live_api.start_job("painter", ai_params={"referenceImages": [host.serve("/small.png", small)]})
    run_jobs()
    error = live_api.job(job_id)["error"]
    assert error["code"] == "reference_invalid"
    assert "minDimension" in error["message"]
    assert (vendor.requests, live_api.credits()["balance"]) == ([], 100)


def test_the_sandbox_fetches_no_reference(vendor, host, test_api, run_jobs):
    job_id = test_api.start_job("painter", ai_params={"referenceImages": [host.serve("/cat.png", samples.image())]})
    run_jobs()
    assert (test_api.job(job_id)["status"], host.requests, vendor.requests) == ("succeeded", [], [])
