"""The admin, used as a browser would."""

import re
from html import unescape

from django.apps import apps
from django.contrib import admin
from django.test import Client
from django.urls import URLResolver, reverse
from django.urls.resolvers import RoutePattern

from accounts.models import User

MARKUP = '<img src=x onerror="alert(1)">'


def logged_in(username, **fields):
    client = Client()
    client.user = User.objects.create(username=username, is_staff=True, **fields)
    client.force_login(client.user)
    return client


def url(name, *arguments):
    return reverse(f"admin:{name}", args=arguments)


def text_of(reply):
    """What a person reads on the page."""
    body = re.sub(r"<(script|style|head)\b.*?</\1>", "", reply.text, flags=re.DOTALL)
    return " ".join(unescape(re.sub(r'<(?:[^>"]|"[^"]*")*>', " ", body)).split())


def token_of(reply):
    return re.search(r'name="token" value="([^"]+)"', reply.text)[1]


def every_address():
    """(model, address) for each route of each registered model, and for each of the model's rows."""
    for model, model_admin in admin.site._registry.items():
        base = url(f"{model._meta.app_label}_{model._meta.model_name}_changelist")
        keys = list(model.objects.values_list("pk", flat=True))
        assert keys, f"The test's data has no {model._meta.verbose_name}"
        for route in model_admin.urls:
            assert isinstance(route.pattern, RoutePattern)
            assert not isinstance(route, URLResolver)
            pattern = str(route.pattern)
            addresses = {base + re.sub(r"<[^>]+>", str(key), pattern) for key in keys}
            if route.name and not pattern.endswith("<int:version>/"):
                yield from ((model, address) for address in sorted(addresses))


def database_dump(*, without=()):
    models = [model for model in apps.get_models(include_auto_created=True) if model._meta.label not in without]
    return {model._meta.label: list(model.objects.order_by("pk").values()) for model in models}
