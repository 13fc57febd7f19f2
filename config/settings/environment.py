"""Where settings come from: the environment, `.env`, and the data directory."""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import environ

env = environ.Env()
_env_file = Path(env.str("GESSO_ENV_FILE", ".env"))
if _env_file.is_file():
    environ.Env.read_env(_env_file, encoding="utf-8-sig")

DATA_DIR = Path(env.str("GESSO_DATA_DIR", "") or "data").expanduser().resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

# A wheel carries templates, static files, translations and fixtures inside this package.
_package = Path(__file__).resolve().parent.parent
BUNDLE_DIR = _package / "bundled" if (_package / "bundled").is_dir() else _package.parent


def comma_list(variable: str, default: str = "") -> list[str]:
    return [item.strip() for item in env.str(variable, default).split(",") if item.strip()]


def kept_secret(name: str, generate: Callable[[], str]) -> str:
    """Return the secret of this name in the data directory, generating it the first time."""
    path = DATA_DIR / name
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=DATA_DIR) as draft:
            draft.write(generate())
            draft.flush()
            os.fsync(draft.fileno())
            # Linking fails if the name exists, so processes that start together agree on one secret.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()
