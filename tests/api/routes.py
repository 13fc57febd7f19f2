"""The whole URL table, so that a new route is tested without anybody listing it."""

import re
from dataclasses import dataclass

from django.contrib.admindocs.views import extract_views_from_urlpatterns, simplify_regex

from config.urls import urlpatterns
from core.error_responses import no_such_route
from tests import samples
from tests.conversations.storyboard import created, new_resource, send, upload

PARAMETER = re.compile(r"<(?:\w+:)?(\w+)>")


@dataclass(frozen=True)
class Route:
    method: str
    template: str

    def __str__(self):
        return f"{self.method} {self.template}"

    @property
    def parameters(self):
        return PARAMETER.findall(self.template)

    def path(self, value):
        return PARAMETER.sub(lambda _: str(value), self.template)


def every_route():
    for view, pattern, *_ in extract_views_from_urlpatterns(urlpatterns):
        if getattr(view, "__wrapped__", None) is not no_such_route:
            template = simplify_regex(pattern)
            template = template[:-1] if pattern.endswith("/?$") and template != "/" else template
            yield from (Route(method.upper(), template) for method in _methods_of(view))


def _methods_of(view):
    handlers = getattr(view, "actions", None) or dir(getattr(view, "view_class", None))
    return [method for method in ("get", "post", "put", "patch", "delete") if method in handlers] or ["get"]


def make_belongings(api):
    """One of everything that a user can own: each id, by the part of a path that comes before it."""
    conversation = created(api.post("conversations"))["conversationId"]
    asset = created(upload(api, samples.image()))["assetId"]
    job = created(send(api, f"conversations/{conversation}", model="clip-maker"))["aiJobId"]
    return {
        "conversations": conversation,
        "assets": asset,
        "resources": new_resource(api, assetId=asset)["resourceId"],
        "storyboards": new_resource(api, resourceType=5)["resourceId"],
        "webhooks": created(api.post("webhooks", {"url": "http://127.0.0.1/events"}))["webhookId"],
        **dict.fromkeys(["jobs", "videos", "task"], job),
    }


def kind_named_by(route):
    return route.template.partition("/<")[0].rpartition("/")[2]
