"""`ritmscreen analyze`: analyse recordings without a database, and print or write the results."""

import dataclasses
import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from analysis.assessment.drugs import BUILT_IN_DRUGS
from analysis.assessment.reference import Reference
from analysis.assessment.reference_file import ReferenceFileError, read_reference
from analysis.devices import PROTOCOLS
from analysis.indices.options import METHOD_NAMES, STEPS_MS, Options
from analysis.inputs import Circumstances
from analysis.pipeline import OLDEST_YEARS
from analysis.readers import Choices
from screening.cli import RefusalError, analyze_files, result_table
from screening.cli.analyze_batch import LISTED_COLUMNS, FileJob, FileOutcome, Request, run_jobs
from screening.cli.analyze_dynamics import DynamicsRequest, add_dynamics_arguments
from screening.cli.analyze_manifest import listed_files, manifest_among
from screening.cli.argument_types import moment, number, whole_number
from screening.cli.manifest_arguments import add_manifest_arguments
from screening.spreadsheet import write_csv

_DEFAULTS = Options()


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="a recording, a folder of them, or a manifest"
    )
    parser.add_argument(
        "--manifest", type=Path, metavar="FILE", help="a table of files with each one's age, sex and more"
    )
    parser.add_argument(
        "--age", type=whole_number(0, OLDEST_YEARS), metavar="N", help="in years; with --sex, for norms"
    )
    parser.add_argument("--sex", type=str.upper, choices=("F", "M"))
    parser.add_argument("--posture", choices=("supine", "seated", "standing"), help="during the recording")
    parser.add_argument("--medication", default="", metavar="TEXT", help="the drugs taken, which change the wording")
    parser.add_argument("--reference", type=Path, metavar="FILE", help="a clinic's exported reference")
    parser.add_argument(
        "--device", choices=PROTOCOLS, metavar="NAME", help="the files are raw captures from one of: %(choices)s"
    )
    parser.add_argument("--jobs", type=whole_number(1), metavar="N", help="files at once (default: one for each core)")
    _add_output_arguments(parser)
    _add_method_arguments(parser)
    add_dynamics_arguments(parser)
    add_reading_arguments(parser)
    add_manifest_arguments(parser)
    parser.epilog = "Exit status: 0 when every file was analysed, 2 when any was refused."


def _add_output_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print each whole result as one line of JSON")
    group.add_argument("--csv", type=Path, metavar="OUT", help="write one table, with a row for each file")
    group.add_argument("--pdf", type=Path, metavar="OUT", help="write a draft conclusion; a folder for several files")
    group.add_argument("--language", choices=("en", "ru"), default="en", help="of the text, table and conclusion")


def _add_method_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how to analyse")
    group.add_argument("--fragment", type=number(), metavar="S", help="the second at which five resting minutes begin")
    group.add_argument("--started", type=moment, metavar="TIME", help="when the record began, to tell day from night")
    group.add_argument("--no-clean", action="store_true", help="take every interval as normal")
    group.add_argument("--method", choices=METHOD_NAMES, default=_DEFAULTS.method, help="the spectrum to show")
    group.add_argument("--step", type=int, choices=STEPS_MS, default=_DEFAULTS.step_ms, help="Welch's resampling, ms")
    group.add_argument(
        "--bands",
        type=_band_edges,
        default=_DEFAULTS.band_edges_hz,
        metavar="HZ,HZ,HZ,HZ",
        help="where VLF, LF and HF begin and HF ends in the Task Force spectra (default: 0,0.04,0.15,0.4)",
    )
    group.add_argument("--ar-order", type=_ar_order, default=_DEFAULTS.ar_order, metavar="N", help="8 to 20, or aic")
    group.add_argument("--on-request", action="store_true", help="add the research indices, respiration and filters")


def add_reading_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how to read the file", "Needed only where a file can be read in several ways.")
    group.add_argument("--member", metavar="NAME", help="the file inside an archive")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    group.add_argument("--column", metavar="NAME", help="the column of a table, by name or by number from 1")
    group.add_argument("--unit", choices=("ms", "s", "1/1024s"), help="the unit of the intervals")
    group.add_argument("--channel", metavar="NAME", help="the waveform to find beats in, by label or by number from 1")
    group.add_argument("--signal", choices=("intervals", "ecg", "ppg"), help="what an unlabelled column holds")
    group.add_argument("--rate", metavar="HZ", help="samples per second, where the file does not say")
    group.add_argument("--reading", metavar="N", help="which of several recordings in one file, from 1")


def choices_from(arguments: Namespace) -> Choices:
    return Choices(**{field.name: getattr(arguments, field.name) for field in dataclasses.fields(Choices)})


def _band_edges(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(edge) for edge in text.split(","))
    except ValueError:
        raise ArgumentTypeError(f"give four frequencies such as 0,0.04,0.15,0.4, not {text!r}") from None


def _ar_order(text: str) -> int | None:
    return None if text.lower() == "aic" else whole_number()(text)


def run(arguments: Namespace) -> int:
    manifest = manifest_among(arguments)
    listed = (
        listed_files(manifest, arguments) if manifest else [(path, None) for path in analyze_files.inputs(arguments)]
    )
    paths = [path for path, _ in listed]
    request = _request(arguments, in_full=len(paths) == 1)
    if arguments.pdf:
        from screening.cli.django_setup import require_pdf_libraries  # which loads Django

        require_pdf_libraries()
    drafts = analyze_files.drafts(arguments, paths)
    jobs = [FileJob(request, path, pdf, entry) for (path, entry), pdf in zip(listed, drafts, strict=True)]
    outcomes = list(_run_and_print(jobs, arguments.jobs or _cores()))
    if arguments.csv:
        optional = dict.fromkeys(name for _, entry in listed if entry for name in entry.details.as_cells())
        table = result_table.table([row for row, _ in outcomes], (*LISTED_COLUMNS, *optional) if manifest else ())
        try:
            arguments.csv.write_bytes(write_csv(table, decimal_comma=arguments.language == "ru"))
        except OSError as error:
            raise RefusalError(f"{arguments.csv} cannot be written: {error.strerror}.") from None
    return 2 if any(refused for _, refused in outcomes) else 0


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _request(arguments: Namespace, *, in_full: bool) -> Request:
    options = Options(arguments.method, arguments.step, arguments.bands, arguments.ar_order, arguments.on_request)
    if problems := options.problems():
        raise RefusalError(problems[0].in_language(arguments.language))
    if arguments.pdf and arguments.no_clean:
        raise RefusalError("A conclusion is never drawn from uncleaned intervals. Leave out --pdf or --no-clean.")
    try:
        rate_hz = number(1)(arguments.rate) if arguments.device and arguments.rate is not None else None
    except ArgumentTypeError as error:
        raise RefusalError(f"--rate: {error}.") from None
    return Request(
        choices=choices_from(arguments),
        options=options,
        age=arguments.age,
        sex=arguments.sex,
        clean=not arguments.no_clean,
        fragment_start_s=arguments.fragment,
        started_at=arguments.started,
        device=arguments.device,
        rate_hz=rate_hz,
        language=arguments.language,
        as_json=arguments.json,
        in_full=in_full,
        dynamics=DynamicsRequest.of(arguments, one_file=in_full),
        circumstances=Circumstances(arguments.posture, drug_effects=BUILT_IN_DRUGS.effects_in(arguments.medication)),
        medication=arguments.medication.strip(),
        reference=_reference(arguments.reference, arguments.language) if arguments.reference else None,
    )


def _reference(path: Path, language: str) -> Reference:
    try:
        reference = read_reference(path)
    except OSError as error:
        raise RefusalError(f"{path} cannot be read: {error.strerror}.") from None
    except ReferenceFileError as error:
        raise RefusalError(f"{path}: {error.text.in_language(language)}") from None
    if not reference.is_current:
        raise RefusalError(f"{path}: {reference.caution('norms').in_language(language)}")
    return reference


def _run_and_print(jobs: Sequence[FileJob], workers: int) -> Iterator[tuple[dict[str, object], bool]]:
    """Print each outcome as it comes, and yield its row and whether it was refused. A terminal gets a progress bar."""
    with closing(run_jobs(jobs, workers)) as outcomes:
        watched = len(jobs) > 1 and sys.stderr.isatty()
        for outcome in _with_bar(outcomes, len(jobs)) if watched else outcomes:
            print(outcome.text, file=sys.stderr if outcome.refused else sys.stdout, flush=True)
            yield outcome.row, outcome.refused


def _with_bar(outcomes: Iterable[FileOutcome], total: int) -> Iterator[FileOutcome]:
    from tqdm import tqdm

    with tqdm(total=total, unit="file") as bar:
        for outcome in outcomes:
            bar.update()
            bar.clear()
            yield outcome
            bar.refresh()
