"""Drives the catalog's admin pages as a browser without scripts would."""

import json

from django.contrib.auth.models import Permission
from django.test import Client

from accounts.models import User
from catalog.models import AiModel

MODELS = "/admin/catalog/aimodel/"


def staff(username="operator", actions=("view", "add", "change", "delete")):
    user = User.objects.create(username=username, is_staff=True)
    user.user_permissions.set(Permission.objects.filter(codename__in=[f"{action}_aimodel" for action in actions]))
    client = Client()
    client.force_login(user)
    return client


def page_of(model_id, page="change"):
    return f"{MODELS}{AiModel.objects.get(model_id=model_id).pk}/{page}/"


def save(client, entry, revision=1, **fields):
    return client.post(page_of("clip"), {"document": json.dumps(entry), "revision": revision, **fields})


def stored(model_id="clip"):
    return AiModel.objects.get(model_id=model_id).document()
