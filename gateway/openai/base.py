"""What the `/v1` views share."""

import json
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.http import HttpResponseBase
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.views import APIView

from core.errors import ApiError
from generation.idempotency.repeats import forget_earlier_twins


class OpenAiView(APIView):
    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        # The SDK would repeat a 409 or any 5xx, though a provider may have been paid. Only a 429 is safe and useful.
        if response.status_code >= 400 and response.status_code != 429:
            response["x-should-retry"] = "false"
        return super().finalize_response(request, response, *args, **kwargs)

    def check_throttles(self, request: Request) -> None:
        try:
            super().check_throttles(request)
        except Throttled:
            if request.method == "POST":
                forget_earlier_twins(request)
            raise


def labelled(response: HttpResponseBase, work_id: UUID, warnings: Sequence[str]) -> HttpResponseBase:
    """Name the job or call, as its ledger entries do, and add the warnings that the body has no place for."""
    response["Gesso-Job-Id"] = str(work_id)
    if warnings:
        response["Gesso-Warnings"] = json.dumps(list(warnings))
    return response


def required_text(fields: dict[str, Any], name: str) -> str:
    """Take a field out of a request."""
    value = fields.pop(name, None)
    if not isinstance(value, str) or not value:
        raise ApiError("invalid_request", f"{name} is required, as text.", param=name)
    return value
