"""The product's settings, with a data folder that is thrown away."""

import atexit
import os
import shutil
import tempfile

os.environ["RITMSCREEN_DATA_DIR"] = _folder = tempfile.mkdtemp(prefix="ritmscreen-tests-")
os.environ["RITMSCREEN_TIME_ZONE"] = "Europe/Moscow"
atexit.register(shutil.rmtree, _folder, ignore_errors=True)

from screening.config.settings import *  # noqa: E402, F403

LANGUAGE_CODE = "en"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
