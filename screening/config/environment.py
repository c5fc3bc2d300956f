"""Variables that hold a password, and may therefore be given in a file."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

DATABASE_SCHEMES = ("postgres", "postgresql", "sqlite")


def confidential(name: str) -> str:
    """The variable if it is set, even to nothing; otherwise the content of the file that NAME_FILE names."""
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


def database_at(url: str) -> dict[str, Any]:
    """No error quotes the address, because it holds a password."""
    try:
        if urlsplit(url).scheme in DATABASE_SCHEMES:
            return dict(environ.Env.db_url_config(url))
    except ValueError:
        pass
    raise ImproperlyConfigured(
        "DATABASE_URL must look like postgres://USER:PASSWORD@HOST:PORT/NAME, with the password percent-encoded."
    )
