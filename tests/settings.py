"""The product's settings, with a throwaway data directory and none of the machine's own keys."""

import atexit
import os
import shutil
import tempfile

from tests.environment import forget_machine_settings

forget_machine_settings()
_data_dir = tempfile.mkdtemp(prefix="gesso-test-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ["GESSO_DATA_DIR"] = _data_dir

from config.settings import *  # noqa: E402, F403
from config.settings.database import DATABASES  # noqa: E402

# A file, because threads in tests need their own connections; a name per run, so that runs can overlap.
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["TEST"] = {"NAME": f"{_data_dir}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:
    DATABASES["default"]["TEST"] = {"NAME": f"gesso_test_{os.getpid()}"}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
GESSO_ALLOW_PRIVATE_HOSTS = ["127.0.0.1"]
WHITENOISE_AUTOREFRESH = True
