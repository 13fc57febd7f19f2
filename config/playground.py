"""The playground's page and its languages. All else that it does goes through the public API."""

from collections.abc import Callable
from functools import wraps
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import path
from django.utils import translation
from django.utils.cache import patch_cache_control, patch_vary_headers
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from django.views.i18n import JavaScriptCatalog, set_language

from accounts.keys import TEST_KEY_PREFIX

View = Callable[[HttpRequest], HttpResponseBase]


def localized(view: View) -> View:
    """LocaleMiddleware for one view. The middleware would leave its language active for the thread's next API call."""

    @wraps(view)
    def in_visitors_language(request: HttpRequest) -> HttpResponseBase:
        language = translation.get_language_from_request(request)
        with translation.override(language):
            response = view(request)
        response["Content-Language"] = language
        patch_vary_headers(response, ["Accept-Language", "Cookie"])
        patch_cache_control(response, no_cache=True)
        return response

    return in_visitors_language


def media_origin() -> str:
    """Where links to results point, if that is not the page's own origin."""
    address = urlsplit(settings.GESSO_PUBLIC_URL)
    return f"{address.scheme}://{address.netloc}" if address.netloc else ""


def content_security_policy() -> str:
    own = f"'self' {media_origin()}".strip()
    directives = {
        "default-src": "'none'",
        "script-src": "'self'",
        "style-src": "'self'",
        "img-src": own,
        "media-src": f"{own} blob:",
        "connect-src": own,
        "form-action": "'self'",
        "base-uri": "'none'",
        "frame-ancestors": "'none'",
        # With no policy allowed, the browser itself refuses innerHTML and its kin.
        "require-trusted-types-for": "'script'",
        "trusted-types": "'none'",
    }
    return "; ".join(f"{name} {sources}" for name, sources in directives.items())


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    context = {"media_origin": media_origin(), "test_key_prefix": TEST_KEY_PREFIX}
    response = render(request, "playground/page.html", context)
    response["Content-Security-Policy"] = content_security_policy()
    return response


urlpatterns = [
    path("", localized(page), name="playground"),
    path(
        "playground/messages.js", localized(JavaScriptCatalog.as_view(packages=["config"])), name="playground-messages"
    ),
    # It only sets the language cookie, and a token would need the proxy's origin to be configured first.
    path("playground/language", csrf_exempt(set_language), name="playground-language"),
]
