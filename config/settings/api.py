"""Django REST framework and the OpenAPI schema."""

from datetime import timedelta

from config.settings.environment import env

SIMPLE_JWT = {
    "ACCESS_TOKEN_LIFETIME": timedelta(seconds=env.int("GESSO_ACCESS_TOKEN_LIFETIME", 3600)),
    "REFRESH_TOKEN_LIFETIME": timedelta(seconds=env.int("GESSO_REFRESH_TOKEN_LIFETIME", 14 * 24 * 3600)),
    # A new password ends every token that the old one gave.
    "CHECK_REVOKE_TOKEN": True,
}

REST_FRAMEWORK = {
    "NUM_PROXIES": env.int("GESSO_PROXY_COUNT", 1 if env.bool("GESSO_BEHIND_TLS_PROXY", False) else 0),
    "DEFAULT_AUTHENTICATION_CLASSES": ["accounts.authentication.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["accounts.rate_limits.CallerThrottle"],
    "DEFAULT_PARSER_CLASSES": ["core.parsers.JsonParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "core.negotiation.IgnoreAccept",
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_PAGINATION_CLASS": "core.pagination.Pagination",
    "DEFAULT_SCHEMA_CLASS": "config.openapi.inspection.ViewSchema",
    "EXCEPTION_HANDLER": "core.error_responses.handle_exception",
    "COERCE_DECIMAL_TO_STRING": False,
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Gesso",
    "VERSION": "1.0.0",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1/ai",
    # Otherwise generated clients ask a request for the read-only fields of its reply.
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "SORT_OPERATIONS": False,
    "SORT_OPERATION_PARAMETERS": False,
    "PREPROCESSING_HOOKS": ["config.openapi.hooks.tidy_paths"],
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enum_id_removal",
        "config.openapi.hooks.complete",
    ],
}
