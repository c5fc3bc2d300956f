"""The file in which a bridge keeps what the server has not acknowledged, for its next run."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from screening.config.data_folder import data_folder


class UnsentFile:
    """One for each server. Its methods raise `OSError`."""

    def __init__(self, server_url: str) -> None:
        self.path: Path = data_folder() / f"bridge-unsent-{hashlib.sha256(server_url.encode()).hexdigest()[:12]}.json"

    def read(self) -> Any:
        """What was written, or `None`. Raises `ValueError` too."""
        return json.loads(self.path.read_bytes()) if self.path.exists() else None

    def write(self, content: Mapping[str, object]) -> None:
        """Readable by this account alone, and whole even if the power fails meanwhile."""
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = self.path.with_suffix(".draft")
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
            json.dump(content, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self.path)

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)
