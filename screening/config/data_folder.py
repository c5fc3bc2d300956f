"""The folder that holds an installation's state, and the secrets that are generated there."""

import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path

from screening.config.environment import secret_variable

SECRET_NAMES = ("secret_key", "authority_secret")
"""The secrets that a backup must carry beside the database."""
DATABASE_FILE = "ritmscreen.sqlite3"
DEMO_AUTHORITY_FILE = "authority.pem"


def data_folder() -> Path:
    chosen = os.environ.get("RITMSCREEN_DATA_DIR")
    return Path(chosen).expanduser().resolve() if chosen else user_data_path("ritmscreen", appauthor=False)


def demo_folder() -> Path:
    return data_folder() / "demo"


def secret_from_environment(name: str) -> str:
    return secret_variable(f"RITMSCREEN_{name.upper()}")


def existing_secret(name: str) -> str:
    """Return RITMSCREEN_<NAME> or its _FILE if set, else the data folder's file of that name, else an empty string."""
    path = data_folder() / name
    return secret_from_environment(name) or (path.read_text(encoding="utf-8").strip() if path.exists() else "")


def get_or_create_secret(name: str) -> str:
    """Return the secret, generating it on first use. Of two processes that start together, one's value wins."""
    if not existing_secret(name):
        with _temporary_file(secrets.token_urlsafe(48)) as draft, suppress(FileExistsError):
            (data_folder() / name).hardlink_to(draft)
    if not (found := existing_secret(name)):
        raise ImproperlyConfigured(f"{data_folder() / name} is empty. Put it back, or delete it to get a new secret.")
    return found


def replace_secret(name: str, content: str) -> None:
    """Write a secret to the data folder. The old file is kept, in case something is encrypted with it."""
    path = data_folder() / name
    with _temporary_file(content) as draft:
        if path.exists():
            path.replace(path.with_name(f"{name}.replaced-{datetime.now(UTC):%Y-%m-%d-%H%M%S}"))
        draft.replace(path)


@contextmanager
def _temporary_file(content: str) -> Iterator[Path]:
    """Yield a private temporary file in the data folder, flushed to disk before it gets a name that others read."""
    data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor, name = tempfile.mkstemp(dir=data_folder())
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(content)
            file.flush()
            os.fsync(descriptor)
        yield Path(name)
    finally:
        Path(name).unlink(missing_ok=True)
