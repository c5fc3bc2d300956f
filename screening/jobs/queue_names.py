"""The names of the job queues, importable before Django is set up."""

from enum import StrEnum


class Queue(StrEnum):
    QUICK = "quick"
    """One short job that a person is waiting for."""
    BULK = "bulk"
    """Short jobs that came by the hundred, and those that the sweep found lost."""
    LONG = "long"
    """Records of hours, and large files."""
