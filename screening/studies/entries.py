"""Reading a selection's examinations through the table's columns, with what a study must know of each."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from screening.examinations.standing import Standing
from screening.studies.question import Question, StudyError
from screening.table import columns
from screening.table.column import GROUPS, RESULT, VISITS, Stored
from screening.table.columns import Column, Kind, Value
from screening.table.extra_columns import code_reader
from screening.table.selection import Selection

MAX_EXAMINATIONS = 20_000
"""The most that one request reads."""
_FACTS = (
    *("examination_id", "person_id", "name", "recorded_at", "age", "sex", "employer", "posture", "sensor"),
    *("simulated", "annulled", "status", "protocol", "fragment_start_s", "fragment_end_s"),
    *("algorithm_version", "norms_version", "reference_name", "reference_version"),
)
_TAGS = {"group": GROUPS, "visit": VISITS}
_CORRECTIONS = "current__recipe_json__corrections"
_STANDING = "standing_json"


@dataclass(frozen=True)
class Entry:
    """One examination of a study."""

    id: str
    person: str
    name: str
    day: date
    hour: float
    """The time of day, for ordering visits. Noon where it is not known."""
    factor: tuple[Value, ...]
    """The factor's values: none, one, or several tags or choices."""
    groups: tuple[str, ...]
    visits: tuple[str, ...]
    values: tuple[float | None, ...]
    """One for each of the question's indices."""
    remarks: tuple[str, ...]
    """For each index, why it is withheld or only a rough guide, in the active language."""
    age: int | None
    sex: str
    employer: str | None
    posture: str | None
    sensor: str | None
    length_s: float
    """Of the analysed fragment."""
    algorithm: str
    norms: str
    reference: str
    """The clinic's own reference with its version, where it stood in for the built-in norms."""
    spectra: tuple[tuple[float, ...], int | None, int | None]
    """The settings of the Task Force's spectra: the band edges, Welch's step and the autoregressive order."""
    status: str
    obstacles: tuple[str, ...]
    simulated: bool
    annulled: bool
    edited: bool
    is_lowered: bool
    """Whether an edit has removed a finding, and no physician has reviewed that."""
    is_test: bool


def read_entries(selection: Selection, question: Question) -> list[Entry]:
    """Return the selection's examinations, the annulled too, earliest first."""
    examinations = selection.listed().order_by("recorded_at", "created_at", "id")
    if examinations.order_by()[MAX_EXAMINATIONS:].exists():
        message = _("A study takes up to %(most)d examinations. Narrow the selection, for example by group or by date.")
        raise StudyError(message % {"most": MAX_EXAMINATIONS})
    named = {column.key: column for column in columns.chosen(selection.staff.organization, _FACTS)}
    named |= {column.key: column for column in _own_columns(question)}
    rows = columns.rows(examinations, list(named.values()))
    return [_entry(dict(zip(named, row, strict=True))) for row in rows]


def _own_columns(question: Question) -> Iterator[Column]:
    """Yield columns for what the table has only as text, or not at all. Their values are tuples."""
    factor, language = question.factor, get_language()
    choices = code_reader(factor.extra) if factor.extra and question.by_several_choices else None

    def column(key: str, read: Callable[[Stored], Any], *needs: str) -> Column:
        return Column(key, key, "", Kind.TEXT, "", read, needs)

    def section(stored: Stored, name: str) -> Any:
        return (stored["result"] or {}).get(name) or {}

    def levels(stored: Stored) -> tuple[Value, ...]:
        if factor.key in _TAGS:
            return tuple(stored[_TAGS[factor.key]])
        if choices and (recorded := stored[factor.needs[0]]):
            return choices(recorded.text)
        return () if (value := factor.read(stored)) is None else (value,)

    def values(stored: Stored) -> tuple[Value, ...]:
        return tuple(index.read(stored) for index in question.indices)

    def remarks(stored: Stored) -> tuple[str, ...]:
        said = section(stored, "caveats") | section(stored, "withheld")
        phrases = section(stored, "translations").get(language, {})
        # A whole section, such as the percentiles, is withheld under the section's name.
        found = (said.get(one.key) or said.get(one.needs[0].removeprefix(RESULT), "") for one in question.indices)
        return tuple(phrases.get(english, english) for english in found)

    def edited(stored: Stored) -> bool:
        return any(edit not in (None, []) for edit in (stored[_CORRECTIONS] or {}).values())

    def spectra(stored: Stored) -> tuple[Any, ...]:
        options = section(stored, "options")
        return tuple(options.get("band_edges_hz", ())), options.get("step_ms"), options.get("ar_order")

    yield column("factor", levels, *factor.needs)
    yield column("groups", lambda stored: tuple(stored[GROUPS]), GROUPS)
    yield column("visits", lambda stored: tuple(stored[VISITS]), VISITS)
    yield column("values", values, *(need for index in question.indices for need in index.needs))
    yield column("remarks", remarks, *(RESULT + name for name in ("caveats", "withheld", "translations")))
    yield column("obstacles", lambda stored: tuple(section(stored, "obstacles")), f"{RESULT}obstacles")
    yield column("edited", edited, _CORRECTIONS)
    yield column("spectra", spectra, f"{RESULT}options")
    yield column("is_lowered", lambda stored: bool(Standing.from_json(stored[_STANDING]).lowered), _STANDING)


def _entry(row: Mapping[str, Any]) -> Entry:
    same = (
        *("name", "factor", "groups", "visits", "values", "remarks", "age", "sex", "employer", "posture", "sensor"),
        *("status", "spectra", "obstacles", "edited", "is_lowered"),
    )
    clock = row["recorded_at"].time() if isinstance(row["recorded_at"], datetime) else time(12)
    return Entry(
        **{key: row[key] for key in same},
        id=row["examination_id"],
        person=row["person_id"],
        day=day_of(row["recorded_at"]),
        hour=clock.hour + clock.minute / 60,
        length_s=(row["fragment_end_s"] or 0) - (row["fragment_start_s"] or 0),
        algorithm=row["algorithm_version"],
        norms=row["norms_version"],
        reference=f"{row['reference_name']} ({row['reference_version']})" if row["reference_name"] else "",
        simulated=bool(row["simulated"]),
        annulled=bool(row["annulled"]),
        is_test=bool(row["protocol"]),
    )


def day_of(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment
