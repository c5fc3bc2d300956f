"""The folder that holds an installation's state, and the secrets that are generated there."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from screening.config.environment import confidential

SECRET_NAMES = ("secret_key", "authority_secret")
"""What a backup must carry beside the database."""
DATABASE_FILE = "ritmscreen.sqlite3"
DEMO_AUTHORITY_FILE = "authority.pem"


def data_folder() -> Path:
    chosen = os.environ.get("RITMSCREEN_DATA_DIR")
    return Path(chosen).expanduser().resolve() if chosen else user_data_path("ritmscreen", appauthor=False)


def demo_folder() -> Path:
    return data_folder() / "demo"


def given_secret(name: str) -> str:
    return confidential(f"RITMSCREEN_{name.upper()}")


def secret(name: str) -> str:
    """RITMSCREEN_<NAME> or its _FILE if set; otherwise the data folder's file of that name, generated on first use."""
    if given := given_secret(name):
        return given
    path = data_folder() / name
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        _create_once(path, secrets.token_urlsafe(48))
    return path.read_text(encoding="ascii").strip()


def _create_once(path: Path, content: str) -> None:
    """Of two processes that start together one wins, and neither reads a half-written file."""
    descriptor, name = tempfile.mkstemp(dir=path.parent)
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "w", encoding="ascii") as file:
            file.write(content)
            file.flush()
            os.fsync(descriptor)
        with suppress(FileExistsError):
            path.hardlink_to(draft)
    finally:
        draft.unlink()
