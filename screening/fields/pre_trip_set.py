"""The ready fields of a pre-trip or post-trip check."""

from typing import Any

FIELDS: tuple[dict[str, Any], ...] = ()
