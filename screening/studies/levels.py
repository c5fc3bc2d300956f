"""Dividing a study's examinations into levels: tags, the values of a column, or ranges of it."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from statistics import fmean, median, median_low
from typing import Any, TypeAlias

from django.utils.formats import date_format, number_format
from django.utils.translation import gettext as _

from patients.text_folding import fold, natural_key
from screening.formatting import figure
from screening.studies.entries import Entry, day_of
from screening.studies.question import MAX_LEVELS, Cut, Question, StudyError
from screening.table.columns import Kind
from screening.table.extra_columns import CHOICE_KINDS, choice_label

Place: TypeAlias = tuple[str, str, Any]
"""A level's key, its name, and what it is sorted by."""

MAX_ABSENCES = 100
"""The commonest choices of a field that get a level of those without them."""
_UNANSWERED, _WITHOUT = "none;", "without;"
"""A level's key, and the beginning of one. None of several choices holds a semicolon."""
_REFERENCE_WORDS = re.compile(r"(before|pre|baseline|rest|sitting|controls?|до|исходн\w+|фон|покой|контрол\w+)\b")
"""The names of a level that others are usually compared with, so that it comes first."""


@dataclass(frozen=True)
class Level:
    key: str
    """What stands for it in the address, after `fold`, in either language."""
    name: str
    entries: Sequence[Entry]
    is_absence: bool = False
    """Whether it holds those who lack a choice. Such a level is compared only if asked for, or if no other can be."""

    @property
    def people(self) -> int:
        return len({entry.person for entry in self.entries})


def levels_of(entries: Sequence[Entry], question: Question) -> list[Level]:
    """Return every level that occurs, in its natural order. Raises `StudyError` if the factor needs a cut."""
    place_of = _placing(entries, question)
    members: dict[str, list[Entry]] = defaultdict(list)
    places: dict[str, Place] = {}
    for entry in entries:
        for value in entry.factor:
            place = place_of(value, entry)
            members[places.setdefault(place[0], place)[0]].append(entry)
    levels = [Level(key, name, members[key]) for key, name, _order in sorted(places.values(), key=lambda one: one[2])]
    if question.factor.key == "visit":
        levels.sort(key=_visit_time(entries))
    if question.by_several_choices:
        levels += [level for level in _absences(levels, entries) if level.entries]
    return levels


def has_typed_words(levels: Sequence[Level], question: Question) -> bool:
    """Return whether a level's name is a text that somebody typed, and not one of a field's listed choices."""
    extra = question.factor.extra
    if not extra or extra.kind not in CHOICE_KINDS:
        return question.factor.is_free_text
    listed = {_UNANSWERED, *map(fold, extra.choices)}
    return any(level.key.removeprefix(_WITHOUT) not in listed for level in levels)


def _absences(choices: Sequence[Level], entries: Sequence[Entry]) -> list[Level]:
    """Return a level for those with no answer, and for each choice a level of those who answered without it."""
    found = [Level(_UNANSWERED, _("Not filled"), [entry for entry in entries if not entry.factor], is_absence=True)]
    for choice in sorted(choices, key=lambda level: -len(level.entries))[:MAX_ABSENCES]:
        having = {entry.id for entry in choice.entries}
        lacking = [entry for entry in entries if entry.factor and entry.id not in having]
        name = _("Without: %(choice)s") % {"choice": choice.name}
        found.append(Level(_WITHOUT + choice.key, name, lacking, is_absence=True))
    return found


def _visit_time(entries: Sequence[Entry]) -> Callable[[Level], tuple[float, date]]:
    """Return a sort key that puts visits in the order in which each person made them, or else by their dates.

    Dates alone mislead when people joined over years, and only the early ones have come back yet.
    """
    hours = {entry.id: 24 * entry.day.toordinal() + entry.hour for entry in entries}
    own = defaultdict(list)
    for entry in (entry for entry in entries if entry.factor):
        own[entry.person].append(hours[entry.id])
    middles = {person: fmean(its) for person, its in own.items()}
    return lambda level: (
        fmean(hours[entry.id] - middles[entry.person] for entry in level.entries),
        median_low(entry.day for entry in level.entries),
    )


def chosen_levels(levels: Sequence[Level], question: Question, can_count: Callable[[Entry], bool]) -> list[Level]:
    """Return the levels asked for, or else the largest of those in which two or more people can count."""
    by_key = {level.key: level for level in levels}
    if gone := [key for key in question.levels if key not in by_key]:
        message = _("The selection no longer has this level: %(names)s. Choose the levels again.")
        raise StudyError(message % {"names": ", ".join(gone)})
    if len(levels) < 2:
        message = _("“%(factor)s” has fewer than two values here. Compare by something else, or widen the selection.")
        raise StudyError(message % {"factor": question.factor.title})
    if len(question.levels) == 1 or len(question.levels) > MAX_LEVELS:
        raise StudyError(_("Choose from 2 to %(most)d levels.") % {"most": MAX_LEVELS})
    if question.levels:
        return [by_key[key] for key in question.levels]
    # Tags overlap. One that the filter does not name, or that everybody has, would put people at two levels.
    present = [level for level in levels if not level.is_absence]
    everybody = len({entry.id for level in present for entry in level.entries})
    named = [level for level in levels if level.key in question.filtered_tags]
    distinct = [level for level in present if len(level.entries) < everybody]
    usual = next(found for found in (named, distinct, present, levels) if len(found) > 1)
    sizes = {level.key: len({entry.person for entry in level.entries if can_count(entry)}) for level in usual}
    largest = sorted(sizes, key=lambda key: -sizes[key])[:MAX_LEVELS]
    kept = {*largest[:2], *(key for key in largest if sizes[key] >= 2)}
    return [level for level in levels if level.key in kept]


def _placing(entries: Sequence[Entry], question: Question) -> Callable[[Any, Entry], Place]:
    factor = question.factor
    if (extra := factor.extra) and extra.kind in CHOICE_KINDS:
        listed = {code: number for number, code in enumerate(extra.choices)}
        return lambda code, _entry: (
            fold(code),
            choice_label(extra, code),
            (listed.get(code, len(listed)), natural_key(code)),
        )
    if factor.kind == Kind.CATEGORY:
        order = {code: number for number, code in enumerate(factor.labels)}
        # "Yes" alone would not tell a table's reader what the level is.
        prefix = f"{factor.title}: " if set(order) == {0, 1} else ""
        return lambda code, _entry: (fold(str(code)), f"{prefix}{factor.label(code)}", order.get(code, len(order)))
    if factor.kind in (Kind.NUMBER, Kind.DATE):
        return _ranges(entries, question)
    employers = defaultdict(set)
    for entry in entries if factor.key == "department" else ():
        employers[fold(str(entry.factor))].add(entry.employer)

    def place(text: str, entry: Entry) -> Place:
        # Two employers' departments of one name are two departments.
        is_shared = employers and len(employers[fold(str(entry.factor))]) > 1
        name = " ".join((f"{text} ({entry.employer})" if is_shared else text).split())
        key = fold(name)
        return key, name, (not _REFERENCE_WORDS.match(key), natural_key(name))

    return place


def _ranges(entries: Sequence[Entry], question: Question) -> Callable[[Any, Entry], Place]:
    factor, cuts = question.factor, question.cuts

    def plain(value: Any) -> Any:
        return day_of(value) if factor.kind == Kind.DATE else value

    if not cuts:
        values = [plain(value) for entry in entries for value in entry.factor]
        if len(set(values)) <= MAX_LEVELS and (factor.kind == Kind.DATE or all(value % 1 == 0 for value in values)):
            return lambda value, _entry: (str(plain(value)), _with_title(question, plain(value)), plain(value))
        middle = _written(median_low(values)) if factor.kind == Kind.DATE else figure(median(values), factor.precision)
        message = _("“%(factor)s” has many values. Say where to cut it: its median here is %(median)s.")
        raise StudyError(message % {"factor": factor.heading, "median": middle})
    edges = [_written(cut) for cut in cuts]
    unit = f" {factor.unit}" if factor.heading != factor.title else ""
    between = (f"≥ {low}, < {high}" for low, high in pairwise(edges))
    names = [f"{factor.title} {span}{unit}" for span in (f"< {edges[0]}", *between, f"≥ {edges[-1]}")]

    def place(value: Any, _entry: Entry) -> Place:
        number = bisect_right(cuts, plain(value))
        return str(number + 1), names[number], number

    return place


def _with_title(question: Question, value: Cut) -> str:
    return _written(value) if isinstance(value, date) else f"{question.factor.heading}: {_written(value)}"


def _written(cut: Cut) -> str:
    if isinstance(cut, date):
        return date_format(cut, "SHORT_DATE_FORMAT")
    return number_format(f"{cut:.12g}").replace("-", "−")
