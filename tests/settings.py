"""The product's settings, with a data folder that is thrown away. TEST_DATABASE_URL chooses PostgreSQL."""

import atexit
import os
import shutil
import tempfile

os.environ["RITMSCREEN_DATA_DIR"] = _folder = tempfile.mkdtemp(prefix="ritmscreen-tests-")
os.environ["RITMSCREEN_TIME_ZONE"] = "Europe/Moscow"
os.environ.update(DATABASE_URL=os.environ.get("TEST_DATABASE_URL", ""), BROKER_URL="", RITMSCREEN_PUBLIC_URL="")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Every core already has a process of tests.
atexit.register(shutil.rmtree, _folder, ignore_errors=True)

from screening.config.settings import *  # noqa: E402, F403

LANGUAGE_CODE = "en"
WHITENOISE_AUTOREFRESH = True  # Otherwise every test client begins by listing all the static files.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):  # noqa: F405
    # pytest-django knows only Django's own SQLite backend, and would give each parallel process a file.
    DATABASES["default"]["TEST"] = {"NAME": ":memory:"}  # noqa: F405
