"""Reading the environment variables that need validation, or that hold a password and may be given in a file."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import environ
from django.core.exceptions import ImproperlyConfigured
from tzlocal import get_localzone_name

DATABASE_SCHEMES = ("postgres", "postgresql", "sqlite")


def secret_variable(name: str) -> str:
    """Return the variable if it is set, even to nothing, or else the content of the file that NAME_FILE names."""
    if name in os.environ or not (path := os.environ.get(f"{name}_FILE")):
        return os.environ.get(name, "")
    return read_secret(Path(path), f"{name}_FILE")


def read_secret(path: Path, named_by: str) -> str:
    try:
        content = path.read_text(encoding="utf-8-sig").strip()
    except OSError as error:
        raise ImproperlyConfigured(f"{named_by} names {path}, which cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise ImproperlyConfigured(f"{named_by} names {path}, which is not UTF-8 text. Save it as UTF-8.") from None
    if not content:
        raise ImproperlyConfigured(f"{named_by} names {path}, which is empty.")
    return content


def database_settings(url: str) -> dict[str, Any]:
    """Parse a database URL into Django's settings. No error quotes the URL, because it holds a password."""
    try:
        if urlsplit(url).scheme in DATABASE_SCHEMES:
            return dict(environ.Env.db_url_config(url))
    except ValueError:
        pass
    raise ImproperlyConfigured(
        "DATABASE_URL must look like postgres://USER:PASSWORD@HOST:PORT/NAME, with the password percent-encoded."
    )


def public_url() -> str:
    """Return RITMSCREEN_PUBLIC_URL, validated: it is printed on signed conclusions, where a slip cannot be mended."""
    url = os.environ.get("RITMSCREEN_PUBLIC_URL", "").strip().rstrip("/")
    if url and not re.fullmatch(r"https?://([\w.-]+|\[[0-9a-fA-F:]+\])(:\d+)?", url):
        raise ImproperlyConfigured("RITMSCREEN_PUBLIC_URL must look like https://HOST or https://HOST:PORT.")
    return url


def time_zone() -> str:
    if not (name := os.environ.get("RITMSCREEN_TIME_ZONE")):
        return get_localzone_name() or "UTC"
    try:
        return ZoneInfo(name).key
    except (KeyError, OSError, ValueError):
        raise ImproperlyConfigured(f"RITMSCREEN_TIME_ZONE must be a name such as Europe/Moscow, not {name}.") from None
