"""The `gesso` command."""

import io
import os
import sys

import django
from django.core.management import execute_from_command_line
from django.db import OperationalError

NEED_TABLES = {"worker", "create_key", "import_catalog", "export_catalog", "check_ledger", "rotate_secrets"}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    # A command must not fail, with its work done, because the terminal's encoding lacks a character of its report.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if NEED_TABLES & set(sys.argv[1:2]) and not {"-h", "--help"} & set(sys.argv):
            django.setup()
            from config.preparing import migrate_if_new

            migrate_if_new()
        execute_from_command_line(sys.argv)
    except OperationalError as error:
        sys.exit(f"Gesso cannot use its database: {error}")
