"""Dividing a long list of keys among queries, since a database limits the parameters of one."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")
KEYS_PER_QUERY = 500


def in_parts(keys: Sequence[T], size: int = KEYS_PER_QUERY) -> Iterator[Sequence[T]]:
    """Yield the keys in order, `size` at a time."""
    return (keys[start : start + size] for start in range(0, len(keys), size))
