"""Deciding who counts in a study, by which examination, and whether the design is paired."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext_lazy as _

from screening.studies.entries import Entry
from screening.studies.levels import Level, chosen_levels
from screening.studies.question import Question

REASONS = {
    "other_level": _("At a level that is not compared"),
    "annulled": _("Annulled as a mistake"),
    "pending": _("Still being analysed"),
    "failed": _("The analysis failed"),
    "simulated": _("Simulated, among real records"),
    "condition": _("A pacemaker, a transplanted heart or permanent atrial fibrillation"),
    "rhythm": _("An irregular rhythm, or frequent premature beats or a run of them"),
    "unusable": _("Unusable quality"),
    "doubtful": _("Variability rests on a few long intervals that nobody has checked"),
    "no_level": _("No value of what is compared"),
    "several_levels": _("Belongs to more than one of the compared levels"),
    "incomplete": _("The person lacks a usable examination at another level"),
    "repeat": _("A repeat: another of the person's examinations counts"),
}
"""Why an examination is left out. The first reason that applies is given."""
_OBSTACLES = {
    "condition": {"pacemaker", "transplant", "fibrillation"},
    "rhythm": {"irregular", "ectopic", "fast_run"},
    "unusable": {"unusable"},
    "doubtful": {"doubtful"},
}
"""The obstacles to PARS that also void the indices. A short record or an unusual rate does not."""


@dataclass(frozen=True)
class Sample:
    levels: Sequence[Level]
    """The compared levels, with one examination a person. If paired, they list the same people in the same order."""
    paired: bool
    left_out: Mapping[str, Sequence[Entry]]
    """By the keys of `REASONS`, in their order."""

    @property
    def entries(self) -> list[Entry]:
        return [entry for level in self.levels for entry in level.entries]

    @property
    def selected(self) -> list[Entry]:
        return [*self.entries, *(entry for entries in self.left_out.values() for entry in entries)]

    @property
    def simulated(self) -> bool:
        return any(entry.simulated for entry in self.entries)


def count_people(entries: Sequence[Entry]) -> int:
    return len({entry.person for entry in entries})


def draw_sample(entries: Sequence[Entry], levels: Sequence[Level], question: Question) -> Sample:
    """Place each of the entries, which are earliest first, at a compared level or among those left out."""
    has_real = any(entry.factor and not _flaw(entry, among_real=True) for entry in entries)
    flaws = {entry.id: _flaw(entry, among_real=has_real) for entry in entries}
    compared = chosen_levels(levels, question, lambda entry: not flaws[entry.id])
    keys = defaultdict(list)
    for level in compared:
        for entry in level.entries:
            keys[entry.id].append(level.key)

    left_out: dict[str, list[Entry]] = {reason: [] for reason in REASONS}
    people: dict[str, dict[str, list[Entry]]] = defaultdict(lambda: defaultdict(list))
    for entry in entries:
        if entry.factor and not keys[entry.id]:
            left_out["other_level"].append(entry)
        elif flaws[entry.id] or len(keys[entry.id]) != 1:
            left_out[flaws[entry.id] or ("several_levels" if entry.factor else "no_level")].append(entry)
        else:
            people[entry.person][keys[entry.id][0]].append(entry)

    paired = question.design == "paired" if question.design else _is_paired(list(people.values()), len(compared))
    counted = defaultdict(list)
    for by_level in people.values():
        for key, repeats in by_level.items():
            if len(by_level) != (len(compared) if paired else 1):
                left_out["incomplete" if paired else "several_levels"] += repeats
            else:
                counted[key].append(taken := _taken(repeats[::-1] if question.latest else repeats))
                left_out["repeat"] += [entry for entry in repeats if entry is not taken]
    return Sample(
        [replace(level, entries=counted[level.key]) for level in compared],
        paired,
        {reason: its for reason, its in left_out.items() if its},
    )


def _taken(repeats: Sequence[Entry]) -> Entry:
    """Return the first examination, or the first full one of the same visit if that is short."""
    full = (entry for entry in repeats if entry.visits == repeats[0].visits and "short" not in entry.obstacles)
    return next(full, repeats[0])


def _flaw(entry: Entry, *, among_real: bool) -> str:
    holds = {
        "annulled": entry.annulled,
        "pending": entry.status == "queued",
        "failed": entry.status != "done",
        "simulated": entry.simulated and among_real,
        **{reason: not codes.isdisjoint(entry.obstacles) for reason, codes in _OBSTACLES.items()},
    }
    return next((reason for reason, present in holds.items() if present), "")


def _is_paired(people: Sequence[Mapping[str, object]], levels: int) -> bool:
    """Return whether most people are at several levels, or at least half of the smallest level is at all (ours).

    The second case is a follow-up that most people missed.
    """
    sizes = Counter(key for person in people for key in person)
    complete = sum(len(person) == levels for person in people)
    most_are_repeated = 2 * sum(len(person) > 1 for person in people) > len(people)
    return most_are_repeated or (complete >= 2 and 2 * complete >= min(sizes.values()))
