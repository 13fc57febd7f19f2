"""Logs and metrics."""

import sys

from config.settings.environment import env

GESSO_METRICS_TOKEN = env.str("GESSO_METRICS_TOKEN", "")

_format = env.str("GESSO_LOG_FORMAT", "text" if sys.stderr.isatty() else "json")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {"()": "config.log_format.JsonFormatter"},
        "text": {"()": "config.log_format.TextFormatter"},
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": _format}},
    "root": {"handlers": ["console"], "level": env.str("GESSO_LOG_LEVEL", "INFO").upper()},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        # Gesso logs each request itself, without the path.
        "django.request": {"level": "ERROR"},
        # It would write three lines for each use of a connection.
        "psycopg.pool": {"level": "WARNING"},
        # It warns of each group commit in which a hold is refused.
        "psycopg": {"level": "ERROR"},
        # Below this level they log signed URLs and headers.
        **{name: {"level": "WARNING"} for name in ("boto3", "botocore", "django-q", "s3transfer", "urllib3")},
    },
}
