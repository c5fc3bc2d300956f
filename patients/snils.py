"""Telling two people apart by their SNILS. It needs no Django, so a list is read by the same rule as the register."""

from collections.abc import Iterable
from typing import Protocol

SNILS = "snils"


class Numbered(Protocol):
    """A card's identifier, or a row's."""

    @property
    def pair(self) -> tuple[str, str]: ...


def have_different_snils(one: Iterable[Numbered], other: Iterable[Numbered]) -> bool:
    """Return whether both have a SNILS, and share none.

    Only a SNILS is for life: a person may have two policies, or two numbers in a hospital.
    """
    ours, theirs = ({each.pair for each in side if each.pair[0] == SNILS} for side in (one, other))
    return bool(ours and theirs) and ours.isdisjoint(theirs)
