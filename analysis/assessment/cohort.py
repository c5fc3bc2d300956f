"""Reading a cohort of healthy people, and computing its indices with the same cleaning as any examination."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from analysis.assessment.fitting import CohortMember
from analysis.assessment.norms import ADULT_AGE
from analysis.assessment.obstacles import find_obstacles
from analysis.cleaning import clean_record
from analysis.cleaning.fragment import five_minute_parts
from analysis.indices import RESTING, Beats, compute_indices
from analysis.inputs import Circumstances, Edits, Sex
from analysis.readers import ReadError, read
from analysis.record import Record

RESTING_KEYS = tuple(index.key for index in RESTING)

_SEXES: dict[str, Sex] = {"F": "F", "M": "M"}


class CohortError(ValueError):
    """The folder does not hold a cohort in the expected form."""


@dataclass(frozen=True)
class Subject:
    age: float
    sex: Sex
    record: Record


def read_cohort(folder: Path) -> Iterator[Subject]:
    """The adults of `subjects.csv` whose age and sex are given, each with their recording `rr/RECORD.csv`."""
    listing = folder / "subjects.csv"
    try:
        rows = csv.DictReader(listing.read_text(encoding="utf-8-sig").splitlines())
    except (OSError, UnicodeError) as error:
        raise CohortError(f"{listing} cannot be read. It must list the people, in UTF-8.") from error
    if not {"record", "age", "sex"} <= set(rows.fieldnames or ()):
        raise CohortError(f"{listing} needs the columns record, age and sex.")
    for row in rows:
        if not (row["age"] and row["sex"]):
            continue
        try:
            age, sex = float(row["age"]), _SEXES[row["sex"]]
        except (KeyError, ValueError) as error:
            raise CohortError(f"{listing}, line {rows.line_num}: age must be a number, and sex F or M.") from error
        if age >= ADULT_AGE:
            path = folder / "rr" / f"{row['record']}.csv"
            try:
                record = read(path)
            except ReadError as error:
                raise CohortError(f"{path}: {error}") from error
            yield Subject(age, sex, record)


def excerpt(record: Record, part: slice) -> Record:
    return Record(record.intervals[part], record.gaps[part], record.known_marks[part], source=record.source)


def measure_subject(subject: Subject) -> CohortMember | None:
    """Compute the indices of a subject's first two five-minute parts. Return None if the first would get no PARS."""
    parts = five_minute_parts(subject.record)[:2]
    first, second, *_ = [*(_indices(excerpt(subject.record, part), subject.age) for part in parts), None, None]
    return CohortMember(subject.age, subject.sex, first, second) if first else None


def _indices(record: Record, age: float) -> dict[str, float] | None:
    cleaned = clean_record(record, age=age)
    values, _ = compute_indices(Beats.of(record, cleaned.marks, cleaned.fragment.part))
    if find_obstacles(record, cleaned, values, Circumstances(), Edits()):
        return None
    return {key: value for key, value in values.items() if value is not None}
