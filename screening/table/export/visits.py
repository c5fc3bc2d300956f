"""Arranging each person's examinations side by side: by their visit tags, or else in order of time."""

import struct
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import inf
from typing import NamedTuple
from uuid import UUID

from django.utils.translation import gettext as _

from screening.table.export.sav import legal_names
from screening.table.selection import Selection
from screening.tags.models import Tag

LONGEST_KEY = 32
"""In bytes, so that a column's key and a visit's together fit the 64 of an SPSS name."""
_PLACE = struct.Struct("16s16sI")


@dataclass(frozen=True)
class Slot:
    """A set of columns that holds at most one examination of each person."""

    key: str
    title: str


class Place(NamedTuple):
    card: UUID
    examination: UUID
    slot: int


@dataclass(frozen=True)
class Visits:
    slots: Sequence[Slot]
    by_tags: bool
    packed_places: bytearray
    slot_positions: Sequence[int]
    """The position in `slots` of each slot, in the order in which they were met."""

    def places(self) -> Iterator[Place]:
        """Yield each examination's slot, person after person. One with two visit tags has two."""
        for card, examination, met in _PLACE.iter_unpack(self.packed_places):
            yield Place(UUID(bytes=card), UUID(bytes=examination), self.slot_positions[met])


def arrange_visits(selection: Selection, *, by_tags: bool, by_name: bool) -> Visits:
    """Give every examination a slot. A person's second one in a visit gets a further slot, and so do untagged ones.

    Visits stand in the order in which people made them. People are in order of name, or else of their random ids.
    """
    order = [*(["patient__search_text"] if by_name else []), "patient_id", "recorded_at", "created_at", "id"]
    found = selection.examinations().order_by(*order).values_list("patient_id", "id", "tags__tag_id")
    wanted = {tag.id for tag in selection.filters.get("visit", ())}
    met: dict[tuple[UUID | None, int], int] = {}
    lateness, people = defaultdict[UUID | None, float](float), Counter[UUID | None]()
    packed = bytearray()
    for card, own in groupby(found.iterator(2000), key=lambda one: one[0]):
        counts = Counter[UUID | None]()
        for id, tag in dict.fromkeys((id, tag if by_tags else None) for _card, id, tag in own):
            if not (tag and wanted) or tag in wanted:
                counts[tag] += 1
                packed += _PLACE.pack(card.bytes, id.bytes, met.setdefault((tag, counts[tag]), len(met)))
        tags = [tag for tag in counts if tag]
        for rank, tag in enumerate(tags):
            lateness[tag] += rank - (len(tags) - 1) / 2
        people.update(tags)
    names = dict(Tag.objects.visible_to(selection.staff).values_list("id", "name"))
    has_tags = bool(people)
    ranks = {tag: (lateness[tag] / count, names.get(tag, "?")) for tag, count in people.items() if tag}
    ordered = sorted(met, key=lambda slot: (ranks[slot[0]] if slot[0] else (inf, ""), slot[1]))
    slots = [_slot(ranks[tag][1] if tag else None, number, has_tags) for tag, number in ordered]
    keys = legal_names([slot.key for slot in slots], LONGEST_KEY)
    positions = {slot: position for position, slot in enumerate(ordered)}
    slots = [Slot(key, slot.title) for key, slot in zip(keys, slots, strict=True)]
    return Visits(slots, has_tags, packed, [positions[slot] for slot in met])


def _slot(tag: str | None, number: int, has_tags: bool) -> Slot:
    if not has_tags:
        return Slot(f"v{number}", _("Visit %(number)s") % {"number": number})
    key, title = tag or "untagged", tag or _("No visit tag")
    if number == 1:
        return Slot(key, title)
    return Slot(f"{key}_{number}", _("%(visit)s, record %(number)s") % {"visit": title, "number": number})
