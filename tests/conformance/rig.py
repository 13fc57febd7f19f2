"""One model with two routes to the same kind of vendor, each with an account of its own."""

from collections import deque
from functools import reduce

import pytest

from generation.models import Attempt

BALANCE = 100
#: An image, and a video of the default four seconds, both cost this.
PRICE = 10


def for_each(vendors):
    return pytest.mark.parametrize("vendor", vendors, ids=str)


class Rig:
    def __init__(self, vendor, first, second, api, load_catalog, provider_entry, run_jobs):
        self.vendor, self.first, self.second, self.api, self.run = vendor, first, second, api, run_jobs
        self._load_catalog, self._provider_entry = load_catalog, provider_entry

    def publish(self, *, capabilities=None, config=None, routes=("first", "second"), prices=None, **limits):
        """Load the catalog. `config` adds to each route's; `limits` holds more fields for each provider by name."""
        is_video = self.vendor.kind == "video"
        unit, units = ("second", 4) if is_video else ("image", 1)
        prices = {name: {"unit": unit, "credits": (prices or {}).get(name, PRICE) / units} for name in routes}
        durations = {"duration": {"values": ["4", "8"], "default": "4"}} if is_video else {}
        route = self.vendor.route | {"config": self.vendor.route["config"] | (config or {})}
        model = {
            "modelId": "subject",
            "modelType": 3 if is_video else 2,
            "capabilities": durations | (capabilities or {}),
            "config": {"poll_interval": 0.002},
            "routes": [{"provider": name, **route, "price": prices[name]} for name in routes],
        }
        providers = [
            self._provider_entry(self.first, "first", **limits.get("first", {})),
            self._provider_entry(self.second, "second", **limits.get("second", {})),
        ]
        self._load_catalog({"providers": providers, "models": [model]})

    def start(self, ai_params=None, **fields):
        return self.api.start_job("subject", "A kite", ai_params, **fields)

    def generate(self, ai_params=None, **fields):
        job_id = self.start(ai_params, **fields)
        self.run()
        return self.api.job(job_id)

    @property
    def submits(self):
        """How many paid calls each provider got."""
        return len(self.first.submits), len(self.second.submits)

    def assert_spent(self, amount):
        assert self.api.credits() == {"balance": BALANCE - amount, "held": 0, "spent": amount}
        self.api.api_key.refresh_from_db()
        assert self.api.api_key.used == amount

    def assert_served(self, job, provider, *, charge=PRICE):
        assert (job["status"], job["error"]) == ("succeeded", None)
        assert (job["provider"], job["chargedCredits"]) == (provider, charge)
        self.assert_spent(charge)

    def assert_failed(self, job, code):
        assert (job["status"], job["outputs"], job["chargedCredits"]) == ("failed", [], 0)
        assert job["error"]["code"] == code, job["error"]
        self.assert_spent(0)


def attempts(job_id):
    return list(Attempt.objects.filter(job_id=job_id).values_list("provider__name", "outcome"))


def finish_tasks(simulator):
    for task in simulator.tasks.values():
        task.states = deque(["done"])


def sent(request, paths):
    """The values at these dotted paths of a JSON or multipart request."""
    body = {name: data.decode() for name, _, data in request.parts} if request.is_multipart else request.json
    return {path: reduce(lambda value, name: value.get(name, {}), path.split("."), body) for path in paths}
