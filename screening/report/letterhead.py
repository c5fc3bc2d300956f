"""The clinic's letterhead, as a document prints it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Letterhead:
    name: str = ""
