"""Choosing the files that `analyze` reads and writes. No output may overwrite a recording."""

import os
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import analysis
from analysis.readers import require_length
from screening.campaigns.manifest import recordings_among
from screening.cli import RefusalError, result_table

_SMOOTHED_HEADER = "time_s,nn_ms,slow_ms"


def inputs(arguments: Namespace) -> list[Path]:
    """Return the files to analyse, without the reference and what an earlier run wrote into their folder."""
    outputs = check_outputs(arguments, arguments.files)
    references = [arguments.reference] if arguments.reference else []

    def is_output(path: Path) -> bool:
        real = Path(os.path.realpath(path))
        return real in outputs or (real.suffix == ".pdf" and real.parent in outputs)

    found = (path for path in _find_files(arguments.files) if not is_output(path))
    paths = [path for path in found if os.path.realpath(path) not in map(os.path.realpath, references)]
    if not paths:
        raise RefusalError("There are no recordings to analyse.")
    return paths


def check_outputs(arguments: Namespace, read: Iterable[Path]) -> list[Path]:
    """Return the outputs' real paths. Refuse one that is also read, is a recording or cannot be written."""
    outputs = [
        Path(os.path.realpath(output)) for output in (arguments.csv, arguments.pdf, arguments.smoothed) if output
    ]
    for named in filter(None, (*read, *(arguments.stage or ()), arguments.reference)):
        if Path(os.path.realpath(named)) in outputs and not named.is_dir():
            raise RefusalError(f"{named} is both read and written. Choose another name for the output.")
    for table in filter(None, (arguments.csv, arguments.smoothed)):
        _check_output(table)
    return outputs


def _check_output(path: Path) -> None:
    """Refuse, before any work, an output that cannot be written or is a recording.

    `--csv *.csv` would otherwise destroy the first recording.
    """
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


def drafts(arguments: Namespace, paths: Sequence[Path]) -> Iterable[Path | None]:
    """Return the path of each file's draft conclusion, or `None` for each without `--pdf`. Makes their folder."""
    target: Path | None = arguments.pdf
    if target is None:
        return [None] * len(paths)
    if len(paths) == 1 and not target.is_dir() and not any(file.is_dir() for file in arguments.files[:1]):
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


def _find_files(paths: Iterable[Path]) -> list[Path]:
    """Return each file once, in the order given, with a folder's files in the order of their names."""
    found: dict[str, Path] = {}
    for path in paths:
        files = sorted(_recordings_in(path)) if os.path.isdir(path) else [path]  # noqa: PTH112, which never raises
        if not files:
            raise RefusalError(f"{path}: The folder holds no files.")
        for file in files:
            found.setdefault(os.path.realpath(file), file)
    return list(found.values())


def _recordings_in(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise RefusalError(f"{error.filename}: The folder cannot be read: {error.strerror}.")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith((".", "__MACOSX"))]
        yield from filter(Path.is_file, (Path(parent, name) for name in recordings_among(names)))
