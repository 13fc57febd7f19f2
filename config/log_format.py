"""Log lines, as JSON or as text. Both name the request and the job, and neither holds a secret."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from providers.redaction import without_secrets

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


def fields_of(record: logging.LogRecord) -> dict[str, Any]:
    """The request's id, and what the call gave as `extra={"fields": ...}`."""
    fields = {"request_id": request_id.get(), **getattr(record, "fields", {})}
    return {name: value for name, value in fields.items() if value is not None}


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
            **fields_of(record),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return without_secrets(json.dumps(line, default=str))


class TextFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        fields = "".join(f" {name}={value}" for name, value in fields_of(record).items())
        line = f"{self.formatTime(record, '%H:%M:%S')} {record.levelname} {record.message}{fields}"
        # Text from a user must not start a line of its own, or steer the terminal.
        return line if line.isprintable() else repr(line)[1:-1]

    def format(self, record: logging.LogRecord) -> str:
        return without_secrets(super().format(record))
