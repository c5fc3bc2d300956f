"""Settings, all from the environment. docs/operations.md lists the variables."""

from typing import Any

import django_stubs_ext
import environ

from screening.config.data_folder import DATABASE_FILE, data_folder, secret
from screening.config.rendering import *  # noqa: F403
from screening.config.rendering import PACKAGE
from screening.security.settings import *  # noqa: F403
from screening.security.settings import SECURITY_APPS

django_stubs_ext.monkeypatch()
env = environ.Env()

DATA_DIR = data_folder()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
SECRET_KEY = secret("secret_key")
DEBUG = env.bool("RITMSCREEN_DEBUG", default=False)
BROKER_URL: str = env.str("BROKER_URL", default="") or "memory://localhost"
EMBEDDED_WORKER = BROKER_URL.startswith("memory:")

DATABASES: dict[str, dict[str, Any]] = {
    "default": env.db_url("DATABASE_URL")
    if env.str("DATABASE_URL", default="")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / DATABASE_FILE}
}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # In the default mode a transaction that reads and then writes fails at once when another writer is active.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
DATABASES["default"] |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "patients",
    "screening.config",
    "screening.examinations",
    "screening.conclusions",
    "screening.live",
    "screening.campaigns",
    "screening.history",
    "screening.occupational",
    "screening.dynamics",
    "screening.operations",
    "screening.security",
    "screening.api",
    *SECURITY_APPS,
]
ROOT_URLCONF = "screening.config.urls"
FORM_RENDERER = "screening.config.forms.Renderer"
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600

STATIC_URL = "/static/"
STATICFILES_DIRS = [PACKAGE / "static"]
WHITENOISE_USE_FINDERS = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line", "level": "WARNING"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
