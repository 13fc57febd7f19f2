"""The public API, called in this process."""

import json
from decimal import Decimal

from django.test import Client

from accounts import ledger
from accounts.keys import issue_key
from accounts.models import User

NATIVE = "/api/v1/ai"


class Api:
    """Sends JSON with a key. A path without a leading slash is under /api/v1/ai; `client` is there for the rest."""

    def __init__(self, username="ada", *, test=False, credits=0, **key_fields):
        self.user, _ = User.objects.get_or_create(username=username)
        if credits:
            ledger.grant(self.user.pk, Decimal(str(credits)), "For a test")
        self.api_key, self.key = issue_key(self.user, test=test, **key_fields)
        self.client = Client(headers={"Authorization": f"Bearer {self.key}"})

    def request(self, method, path, body=None, headers=None):
        path = path if path.startswith(("/", "http")) else f"{NATIVE}/{path}"
        data = body if isinstance(body, str | bytes) else "" if body is None else json.dumps(body)
        return self.client.generic(method, path, data, "application/json", headers=headers)

    def get(self, path, headers=None):
        return self.request("GET", path, None, headers)

    def post(self, path, body=None, headers=None):
        return self.request("POST", path, body, headers)

    def patch(self, path, body=None, headers=None):
        return self.request("PATCH", path, body, headers)

    def delete(self, path, headers=None):
        return self.request("DELETE", path, None, headers)

    def start_job(self, model, prompt="A kite", ai_params=None, **fields):
        """Start a job that must be accepted, and return its id."""
        reply = self.post("jobs", {"modelId": model, "prompt": prompt, "aiParams": ai_params or {}, **fields})
        assert reply.status_code == 202, reply.content
        return reply.json()["jobId"]

    def job(self, job_id):
        return self.get(f"jobs/{job_id}").json()

    def credits(self):
        return self.get("credits").json()

    def download(self, url):
        """Fetch one of Gesso's links, without a key."""
        reply = Client().get(url)
        assert reply.status_code == 200
        return reply.getvalue()
