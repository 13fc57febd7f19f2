"""What the first start creates, and what it tells a newcomer."""

import itertools
import json
import secrets

from django.db import transaction

from accounts.keys import issue_key
from accounts.models import User
from catalog import registry
from catalog.specs import ModelType

WELCOME = """
This is the first start. Keep these, because they are not shown again:

  Admin:     {url}/admin/
  Username:  {username}
  Password:  {password}
  Test key:  {key}

The built-in sandbox serves a test key, so it needs no vendor account and costs nothing.
Paste this request, then open the "url" in its answer:

curl -sS '{url}/api/v1/ai/jobs?wait=30' \\
  -H 'Authorization: Bearer {key}' \\
  -H 'Content-Type: application/json' \\
  -d '{request}'
"""


@transaction.atomic
def welcome_if_first_start(url: str) -> str:
    """Create the admin and a test key if there is no superuser yet, and return the text to show."""
    if User.objects.filter(is_superuser=True).exists():
        return ""
    names = itertools.chain(["admin"], (f"admin{number}" for number in itertools.count(2)))
    username = next(name for name in names if not User.objects.filter(username=name).exists())
    password = secrets.token_hex(10)
    admin = User.objects.create_superuser(username, password=password)
    _, key = issue_key(admin, test=True, name="First test key")
    request = json.dumps({"generationType": "image", "modelId": _an_image_model(), "prompt": "A lighthouse at dawn"})
    return WELCOME.format(url=url, username=username, password=password, key=key, request=request)


def _an_image_model() -> str:
    """One that Ark serves if there is any, so that the same request works with the first key most people set."""
    models = [model for model in registry.current().models if model.model_type == ModelType.IMAGE]
    on_ark = [model for model in models if any(route.provider.adapter_name == "ark" for route in model.routes[:1])]
    current = [model for model in on_ark if not model.successor]
    return next((model.model_id for model in (*current, *on_ark, *models)), "your-image-model")
