"""Settings, all from the environment. docs/operations.md lists the variables."""

from typing import Any

import django_stubs_ext
import environ

from screening.config.data_folder import DATABASE_FILE, data_folder, get_or_create_secret
from screening.config.environment import database_settings, secret_variable
from screening.config.logs import logging_settings
from screening.config.rendering import *  # noqa: F403
from screening.config.rendering import PACKAGE_DIR
from screening.config.security import *  # noqa: F403
from screening.config.security import MIDDLEWARE as SECURITY_MIDDLEWARE
from screening.config.security import SECURITY_APPS

django_stubs_ext.monkeypatch()
env = environ.Env()

DATA_DIR = data_folder()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
SECRET_KEY = get_or_create_secret("secret_key")
DEBUG = env.bool("RITMSCREEN_DEBUG", default=False)
BROKER_URL = secret_variable("BROKER_URL") or "memory://localhost"
EMBEDDED_WORKER = BROKER_URL.startswith("memory:")
QUEUE_PREFIX: str = env.str("RITMSCREEN_QUEUE_PREFIX", default="") or "ritmscreen"

DATABASES: dict[str, dict[str, Any]] = {
    "default": database_settings(_url)
    if (_url := secret_variable("DATABASE_URL"))
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / DATABASE_FILE}
}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["ENGINE"] = "screening.config.sqlite3"
    # In the default mode a transaction that reads and then writes fails at once when another writer is active.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=ON",
    }
else:
    # PostgreSQL would spend longer compiling a roster's query than running it.
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("options", "-c jit=off")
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
    "screening.stationery",
    "screening.handouts",
    "screening.qualified",
    "screening.live",
    "screening.campaigns",
    "screening.review",
    "screening.history",
    "screening.occupational",
    "screening.dynamics",
    "screening.tags",
    "screening.table",
    "screening.archives",
    "screening.trips",
    "screening.questionnaire",
    "screening.orders",
    "screening.operations",
    "screening.security",
    "screening.api",
    *SECURITY_APPS,
]
MIDDLEWARE = ["screening.operations.middleware.LogAndExplainFaults", *SECURITY_MIDDLEWARE]
MIDDLEWARE += ["screening.schools.wording.SchoolWording", "screening.trips.field_rules.FieldLaptopRules"]
MIDDLEWARE.append("screening.fields.middleware.ExplainChangedField")
# These tags read the database, so they are not among the settings of a draft that the command line renders.
TEMPLATES[0]["OPTIONS"]["libraries"] = {  # noqa: F405
    "conclusions": "screening.conclusions.tags",
    "consent": "screening.personal_data.consents",
    "next_person": "screening.examinations.next_person",
    "questionnaire": "screening.questionnaire.panel",
    "orders": "screening.orders.panels",
    "shift": "screening.occupational.panel",
}
ROOT_URLCONF = "screening.config.urls"
FORM_RENDERER = "screening.config.forms.Renderer"
# A folder of 100 documents with their signatures fits, and a few more get a message that states the limit.
DATA_UPLOAD_MAX_NUMBER_FILES = 400
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600

STATIC_URL = "/static/"
STATICFILES_DIRS = [PACKAGE_DIR / "static"]
WHITENOISE_USE_FINDERS = True

LOGGING = logging_settings(env.str("RITMSCREEN_LOG_LEVEL", default="").upper() or "WARNING", debug=DEBUG)
