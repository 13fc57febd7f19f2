"""What the buttons of a provider's page do."""

import time

from django.contrib import messages
from django.http import HttpRequest, HttpResponse

from core.admin.display import span
from core.admin.views import ObjectView
from core.database import release_connection
from providers import health
from providers.adapters import adapter_names
from providers.failures import ProviderError
from providers.redaction import redact_message


class SuperuserView(ObjectView):
    def is_allowed(self) -> bool:
        return self.model_admin.has_change_permission(self.request)


class ConnectionTestView(SuperuserView):
    """It leaves the breaker alone: a free call says little of the paid ones."""

    def post(self, request: HttpRequest) -> HttpResponse:
        provider = self.object.spec()
        if not (provider.api_key and provider.base_url and provider.adapter_name in adapter_names()):
            messages.warning(request, f"{provider.name} was not contacted: it needs an adapter, an address and a key.")
            return self.back()
        release_connection()
        started = time.monotonic()
        try:
            provider.adapter().check_connection()
        except ProviderError as error:
            messages.error(request, f"The test did not pass. {redact_message(error.message, provider.api_key)}")
        else:
            messages.success(request, f"{provider.name} accepted the key, in {span(time.monotonic() - started)}.")
        return self.back()


class ResetView(SuperuserView):
    def post(self, request: HttpRequest) -> HttpResponse:
        health.reset(self.object.pk)
        self.log("Reset the breaker.")
        messages.success(request, f"{self.object} takes its usual place in routing again.")
        return self.back()
