"""Keeps a developer's own configuration out of the tests, so that none can reach a vendor or real data."""

import os

OWN_PREFIXES = ("GESSO_", "AI_", "NEW_API_", "AWS_")
VENDOR_KEYS = ("_API_KEY", "FAL_KEY", "_API_TOKEN")


def forget_machine_settings() -> None:
    for name in list(os.environ):
        if name.startswith(OWN_PREFIXES) or name.endswith(VENDOR_KEYS) or name.upper().endswith("_PROXY"):
            del os.environ[name]
    os.environ["GESSO_ENV_FILE"] = os.devnull
    os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
