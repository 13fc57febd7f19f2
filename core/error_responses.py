"""Turns whatever a view raises into the one error body."""

import logging
import math
from typing import Any

from django.conf import settings
from django.core import exceptions as django_errors
from django.http import Http404, HttpRequest, JsonResponse, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from rest_framework import exceptions as drf_errors
from rest_framework.response import Response

from core.errors import ApiError

logger = logging.getLogger(__name__)

CODE_BY_STATUS = {401: "unauthenticated", 403: "forbidden", 404: "not_found"}
# OpenAI answers these with 400, and its SDK picks the exception class by status.
BAD_REQUEST_UNDER_V1 = {"invalid_parameter", "constraint_violation"}


def handle_exception(exception: Exception, context: dict[str, Any]) -> Response:
    error = as_api_error(exception)
    status = error.status
    if error.code in BAD_REQUEST_UNDER_V1 and context["request"].path.startswith("/v1/"):
        status = 400
    headers = {"WWW-Authenticate": "Bearer", **error.headers} if status == 401 else error.headers
    return Response(error.body(), status=status, headers=headers)


def as_api_error(exception: Exception) -> ApiError:
    match exception:
        case ApiError():
            return exception
        case drf_errors.ValidationError():
            param, message = _first_problem(exception.detail)
            return ApiError("invalid_request", f"{param}: {message}" if param else message, param=param or None)
        case drf_errors.Throttled():
            wait = max(1, math.ceil(getattr(exception, "wait", None) or 1))
            return ApiError("rate_limited", f"Too many requests. Wait {wait} s.", headers={"Retry-After": str(wait)})
        case drf_errors.APIException():
            status = 400 if exception.status_code == 415 else exception.status_code
            code = CODE_BY_STATUS.get(status, "invalid_request")
            return ApiError(code, _first_problem(exception.detail)[1], status=status)
        case Http404():
            return ApiError("not_found", "Nothing of yours has that id.")
        case django_errors.PermissionDenied():
            return ApiError("forbidden", "You may not do that.")
        case django_errors.RequestDataTooBig():
            return ApiError("too_large", f"The request body may be at most {settings.GESSO_MAX_BODY_BYTES:,} bytes.")
        case UnreadablePostError():
            return ApiError("invalid_request", "The request body is cut short, or its chunks are malformed.")
        case django_errors.SuspiciousOperation() | django_errors.BadRequest() | MultiPartParserError():
            return ApiError("invalid_request", str(exception))
    logger.error("Unhandled error", exc_info=exception)
    return ApiError("internal_error", "Gesso failed to handle this request. The cause is in its log.")


def _first_problem(detail: Any, path: str = "") -> tuple[str, str]:
    """Find the first message in DRF's nested errors, and the dotted path of its field."""
    if isinstance(detail, dict | list):
        for key, nested in detail.items() if isinstance(detail, dict) else enumerate(detail):
            if nested:
                unnamed = key == "non_field_errors" or (isinstance(detail, list) and isinstance(nested, str))
                return _first_problem(nested, path if unnamed else f"{path}.{key}".lstrip("."))
    # DRF quotes the input in some messages, however long it is.
    text = str(detail)
    return path, text if len(text) <= 400 else f"{text[:200]}…{text[-200:]}"


def no_such_route(request: HttpRequest, exception: Exception | None = None) -> JsonResponse:
    return JsonResponse(ApiError("not_found", f"There is no route {request.path}.").body(), status=404)
