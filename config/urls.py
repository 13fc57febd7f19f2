from django.contrib import admin
from django.urls import include, path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.generic import RedirectView

from config import probes
from config.openapi.views import SchemaView, docs
from core.error_responses import no_such_route

urlpatterns = [
    path("", include("gateway.urls")),
    path("", include("generation.media.urls")),
    path("api/v1/ai/", include("generation.urls")),
    path("api/v1/ai/", include("catalog.urls")),
    path("api/v1/ai/", include("conversations.urls")),
    path("api/v1/", include("accounts.urls")),
    re_path(r"^api/schema/?$", SchemaView.as_view(), name="schema"),
    re_path(r"^api/docs/?$", docs, name="docs"),
    re_path(r"^healthz/?$", probes.healthz),
    re_path(r"^readyz/?$", probes.readyz),
    re_path(r"^metrics/?$", probes.metrics),
    path("", include("config.playground")),
    path("admin", RedirectView.as_view(url="/admin/")),
    path("admin/", admin.site.urls),
    re_path(r"^(?:api|v1|ai|llmage|upload)/", csrf_exempt(no_such_route)),
]
