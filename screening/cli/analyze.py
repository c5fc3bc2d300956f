import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

import analysis
from analysis.devices import PROTOCOLS
from analysis.indices.options import METHOD_NAMES, STEPS_MS, Options
from analysis.pipeline import OLDEST_YEARS
from analysis.readers import require_length
from screening.cli import result_table
from screening.cli.batch import Job, Outcome, Request, find_files, run_jobs
from screening.cli.dynamics import DynamicsRequest, add_dynamics_arguments
from screening.cli.reading import add_reading_arguments, choices_from
from screening.cli.refusal import RefusalError
from screening.cli.values import moment, number, whole_number
from screening.spreadsheet import write_csv

_DEFAULTS = Options()
_SMOOTHED_HEADER = "time_s,nn_ms,slow_ms"
_INTERRUPTED, _READER_LEFT = 130, 141  # As a shell reports SIGINT and SIGPIPE.


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="a recording, or a folder of them")
    parser.add_argument(
        "--age", type=whole_number(0, OLDEST_YEARS), metavar="N", help="in years; with --sex, for norms"
    )
    parser.add_argument("--sex", type=str.upper, choices=("F", "M"))
    parser.add_argument(
        "--device", choices=PROTOCOLS, metavar="NAME", help="the files are raw captures from one of: %(choices)s"
    )
    parser.add_argument("--jobs", type=whole_number(1), metavar="N", help="files at once (default: one for each core)")
    _add_output_arguments(parser)
    _add_method_arguments(parser)
    add_dynamics_arguments(parser)
    add_reading_arguments(parser)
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
    group.add_argument("--ar-order", type=_order, default=_DEFAULTS.ar_order, metavar="N", help="8 to 20, or aic")
    group.add_argument("--on-request", action="store_true", help="add the research indices, respiration and filters")


def _band_edges(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(edge) for edge in text.split(","))
    except ValueError:
        raise ArgumentTypeError(f"give four frequencies such as 0,0.04,0.15,0.4, not {text!r}") from None


def _order(text: str) -> int | None:
    return None if text.lower() == "aic" else whole_number()(text)


def run(arguments: Namespace) -> int:
    paths = _inputs(arguments)
    request = _request(arguments, in_full=len(paths) == 1)
    jobs = [Job(request, *pair) for pair in zip(paths, _drafts(arguments, paths), strict=True)]
    try:
        outcomes = list(_printed(jobs, arguments.jobs or _cores()))
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or the flush at exit complains too.
        return _READER_LEFT
    if arguments.csv:
        _write_table(arguments.csv, [row for row, _ in outcomes], arguments.language)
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
    )


def _inputs(arguments: Namespace) -> list[Path]:
    """The files to analyse. What an earlier run wrote into their folder is not among them."""
    outputs = [
        Path(os.path.realpath(output)) for output in (arguments.csv, arguments.pdf, arguments.smoothed) if output
    ]
    for named in (*arguments.files, *(arguments.stage or ())):
        if Path(os.path.realpath(named)) in outputs and not named.is_dir():
            raise RefusalError(f"{named} is both read and written. Choose another name for the output.")
    for table in filter(None, (arguments.csv, arguments.smoothed)):
        _check_output(table)

    def is_output(path: Path) -> bool:
        real = Path(os.path.realpath(path))
        return real in outputs or (real.suffix == ".pdf" and real.parent in outputs)

    paths = [path for path in find_files(arguments.files) if not is_output(path)]
    if not paths:
        raise RefusalError("There are no recordings to analyse.")
    return paths


def _check_output(path: Path) -> None:
    """Before the work, not after it. `--csv *.csv` would otherwise destroy the first recording."""
    if path.is_dir() or not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise RefusalError(f"{path} cannot be written. Name a file in a folder that exists and is writable.")
    if path.is_file() and _is_recording(path):
        raise RefusalError(f"{path} is a recording and would be overwritten. Choose another name for the output.")


def _is_recording(path: Path) -> bool:
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            if file.read(40).replace(";", ",").startswith((",".join(result_table.FIRST_COLUMNS), _SMOOTHED_HEADER)):
                return False
        require_length(analysis.read(path))
    except (OSError, analysis.ReadError):
        return False
    return True


def _drafts(arguments: Namespace, paths: Sequence[Path]) -> Iterable[Path | None]:
    target: Path | None = arguments.pdf
    if target is None:
        return [None] * len(paths)
    if len(paths) == 1 and not target.is_dir() and not arguments.files[0].is_dir():
        _check_output(target)
        return [target]
    if target.suffix.lower() == ".pdf" and not target.is_dir():
        raise RefusalError("Each file gets its own conclusion, so for several give --pdf a folder.")
    try:
        target.mkdir(exist_ok=True)
    except OSError as error:
        raise RefusalError(f"The folder {target} cannot be made: {error.strerror}.") from None
    return [target / name for name in _distinct_names(paths)]


def _distinct_names(paths: Sequence[Path]) -> Iterator[str]:
    taken: set[str] = set()
    for path in paths:
        name, copy = f"{path.stem}.pdf", 1
        while name.casefold() in taken:
            copy += 1
            name = f"{path.stem}-{copy}.pdf"
        taken.add(name.casefold())
        yield name


def _printed(jobs: Sequence[Job], workers: int) -> Iterator[tuple[dict[str, object], bool]]:
    """Prints each outcome as it comes, under a progress bar if a person is watching."""
    with closing(run_jobs(jobs, workers)) as outcomes:
        watched = len(jobs) > 1 and sys.stderr.isatty()
        for outcome in _with_bar(outcomes, len(jobs)) if watched else outcomes:
            print(outcome.text, file=sys.stderr if outcome.refused else sys.stdout, flush=True)
            yield outcome.row, outcome.refused


def _with_bar(outcomes: Iterable[Outcome], total: int) -> Iterator[Outcome]:
    from tqdm import tqdm

    with tqdm(total=total, unit="file") as bar:
        for outcome in outcomes:
            bar.update()
            bar.clear()
            yield outcome
            bar.refresh()


def _write_table(path: Path, rows: Sequence[dict[str, object]], language: str) -> None:
    try:
        path.write_bytes(write_csv(result_table.table(rows), decimal_comma=language == "ru"))
    except OSError as error:
        raise RefusalError(f"{path} cannot be written: {error.strerror}.") from None
