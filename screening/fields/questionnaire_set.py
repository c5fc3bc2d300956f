"""The ready questions about the way of life and the conditions of the record."""

from typing import Any

FIELDS: tuple[dict[str, Any], ...] = ()
