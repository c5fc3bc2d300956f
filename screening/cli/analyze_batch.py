"""Running `analyze()` on many files in parallel. A failure on one file does not stop the others."""

import dataclasses
import json
import multiprocessing
import os
import signal
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import cast

import analysis
from analysis.assessment.drugs import BUILT_IN_DRUGS
from analysis.devices import read_capture
from analysis.inputs import Circumstances, Edits, Posture, Sex
from analysis.readers import require_length
from analysis.readers.limits import check_file_size
from analysis.text import Text
from screening.campaigns.manifest import Entry
from screening.campaigns.manifest.files import readable
from screening.cli import RefusalError, result_table, result_text
from screening.cli.analyze_dynamics import DynamicsRequest
from screening.cli.analyze_manifest import row_of

LISTED_COLUMNS = ("person", "number", "group", "visit", "date", "age", "sex", "posture", "medication", "remarks")
"""The columns that a manifest adds at the table's end."""

# Below these, starting the workers takes longer than the work.
_FEW_FILES, _FEW_BYTES = 20, 1_000_000
_LARGEST_CHUNK = 8
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

_PAST_THE_END = Text(
    "The record ends at {end:.0f} s, before the fragment's start. Give an earlier --fragment.",
    "Запись заканчивается на {end:.0f} с, раньше начала фрагмента. Уменьшите значение --fragment.",
)
_NO_AGE = Text(
    "The age is unknown: neither the manifest nor the file gives the date of the recording.",
    "Возраст неизвестен: даты записи нет ни в описи, ни в файле.",
)
_SYSTEM_ERROR = Text("Cannot open {path}: {cause}.", "Не удаётся открыть {path}: {cause}.")
_INTERNAL_ERROR = Text(
    "RitmScreen failed on this file ({error}). Please report it.",
    "Сбой RitmScreen при обработке этого файла ({error}). Сообщите о нём разработчикам.",
)


@dataclass(frozen=True)
class Request:
    """The command's options, which apply to every file."""

    choices: analysis.Choices
    options: analysis.Options
    age: int | None
    sex: Sex | None
    clean: bool
    fragment_start_s: float | None
    started_at: datetime | None
    device: str | None
    rate_hz: float | None
    language: str
    as_json: bool
    in_full: bool
    dynamics: DynamicsRequest
    circumstances: Circumstances = Circumstances()
    medication: str = ""
    reference: analysis.Reference | None = None


@dataclass(frozen=True)
class FileJob:
    request: Request
    path: Path
    pdf: Path | None
    entry: Entry | None = None
    """The file's row in a manifest."""

    @property
    def name(self) -> str:
        return readable(str(self.path)) if self.entry else str(self.path)


@dataclass(frozen=True)
class FileOutcome:
    """One file's table row and printed text, which are far less to pass between processes than a result."""

    row: dict[str, object]
    text: str
    refused: bool = False


def run_jobs(jobs: Sequence[FileJob], workers: int) -> Generator[FileOutcome, None, None]:
    """Yield the outcomes in the jobs' order, from a process pool unless there is little work."""
    workers = min(workers, len(jobs))
    if workers == 1 or _is_little_work(jobs):
        yield from map(run_job, jobs)
        return
    for name in _THREAD_LIMITS:
        os.environ.setdefault(name, "1")
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _leave_interrupts_to_the_parent)
    try:
        yield from pool.map(run_job, jobs, chunksize=max(1, min(_LARGEST_CHUNK, len(jobs) // (8 * workers))))
    except BrokenProcessPool as error:
        raise RefusalError("A worker process was killed, perhaps for lack of memory. Try fewer --jobs.") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _leave_interrupts_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _is_little_work(jobs: Sequence[FileJob]) -> bool:
    if len(jobs) > _FEW_FILES or jobs[0].pdf:
        return False
    return sum(job.path.stat().st_size for job in jobs if os.path.isfile(job.path)) < _FEW_BYTES  # noqa: PTH113


def run_job(job: FileJob) -> FileOutcome:
    """Analyse one file. Any error becomes a refused outcome."""
    language = job.request.language
    try:
        if job.entry and job.entry.problems:
            raise analysis.ReadError(job.entry.problems[0])
        return _analyse(job)
    except analysis.ReadError as error:
        cause = str(error) if language == "en" else error.text.in_language(language)
    except analysis.ProtocolError as error:
        cause = error.text.in_language(language)
    except OSError as error:
        text = _SYSTEM_ERROR.format(path=error.filename or job.path, cause=error.strerror or error)
        cause = text.in_language(language)
    except Exception as error:  # One file must not cost the user the other thousand.
        cause = _INTERNAL_ERROR.format(error=repr(error)).in_language(language)
    place = row_of(job.entry).in_language(language) if job.entry and job.entry.number else job.path
    listed = _listed(job.entry, _with_entry(job.request, job.entry, None)) if job.entry else {}
    one_line = " ".join(f"{place}: {cause}".splitlines())
    return FileOutcome({"file": job.name, "error": cause, **listed}, one_line, refused=True)


def _with_entry(request: Request, entry: Entry, stated_at: datetime | None) -> Request:
    """Return the request with what a manifest says of the file. The flags fill in what it leaves empty.

    `stated_at` is the file's own time, which gives the age where the manifest has only a date of birth.
    """
    person = entry.person
    # A reader may take a date of birth in the file's name for its time.
    stated = stated_at.date() if stated_at and stated_at.date() != person.birth_date else None
    days = [entry.day] if entry.day else entry.possible_days or [stated]
    ages = {person.age_on(day) for day in days}
    age = ages.pop() if len(ages) == 1 else person.age
    medication = entry.medication or request.medication
    circumstances = Circumstances(
        cast(Posture, entry.posture) or request.circumstances.posture,
        systolic_mmhg=entry.systolic_mmhg,
        diastolic_mmhg=entry.diastolic_mmhg,
        height_cm=entry.height_cm,
        weight_kg=entry.weight_kg,
        drug_effects=BUILT_IN_DRUGS.effects_in(medication),
    )
    return dataclasses.replace(
        request,
        age=request.age if age is None and not (person.birth_date or person.birth_year) else age,
        sex=cast(Sex, person.sex) or request.sex,
        started_at=datetime.combine(entry.day, entry.time) if entry.day and entry.time else request.started_at,
        circumstances=circumstances,
        medication=medication,
    )


def _listed(entry: Entry, request: Request) -> dict[str, object]:
    """Return the cells of `LISTED_COLUMNS` and the optional ones. The age, sex, posture and drugs are those used."""
    person, day = entry.person, entry.day.isoformat() if entry.day else None
    remarks = (*entry.remarks, *([_NO_AGE] if person.birth_date and request.age is None else []))
    cells = (
        *(person.full_name, person.number, entry.group, entry.visit, day),
        *(request.age, request.sex, request.circumstances.posture, request.medication),
        " ".join(remark.in_language(request.language) for remark in remarks),
    )
    listed = {column: None if cell == "" else cell for column, cell in zip(LISTED_COLUMNS, cells, strict=True)}
    return listed | entry.details.as_cells()


def _analyse(job: FileJob) -> FileOutcome:
    request, name = job.request, job.name
    record = _read(job.path, request)
    if job.entry:
        request = _with_entry(request, job.entry, record.recorded_at)
    if request.started_at:
        record = dataclasses.replace(record, recorded_at=request.started_at)
    record, trial = request.dynamics.trial_of(record, lambda path: _open(path, request))
    result = analysis.analyze(
        record,
        request.age,
        request.sex,
        clean=request.clean,
        edits=Edits(fragment_start_s=request.fragment_start_s),
        options=request.options,
        trial=trial,
        circumstances=request.circumstances,
        reference=request.reference,
    )
    request.dynamics.write_smoothed(result, request.language)
    if job.pdf:
        from screening.conclusions.document import write_draft

        write_draft(
            job.pdf,
            record,
            result,
            age=request.age,
            sex=request.sex,
            language=request.language,
            fragment_start_s=request.fragment_start_s,
            trial=trial,
            circumstances=request.circumstances,
            medication=request.medication,
            reference=request.reference,
        )
    plain = result.to_dict()
    listed = _listed(job.entry, request) if job.entry else {}
    if request.as_json:
        text = json.dumps({"file": name, **({"manifest": listed} if listed else {}), **plain}, allow_nan=False)
    elif request.in_full:
        text = result_text.report(name, plain, request.language)
    else:
        text = result_text.line(name, plain, request.language)
    return FileOutcome(result_table.row(name, plain, request.language) | listed, text)


def _open(path: Path, request: Request) -> analysis.Record:
    if request.device:
        check_file_size(path.stat().st_size)
        return read_capture(path.read_bytes(), request.device, request.rate_hz)
    return analysis.read(path, request.choices)


def _read(path: Path, request: Request) -> analysis.Record:
    record = _open(path, request)
    require_length(record)
    if (request.fragment_start_s or 0) >= record.duration_s:
        raise analysis.ReadError(_PAST_THE_END.format(end=record.duration_s))
    return record
