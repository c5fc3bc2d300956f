"""`ritmscreen simulate`: write a control record of known variability, or play it as an oximeter."""

import dataclasses
import sys
from argparse import ArgumentParser, Namespace
from datetime import datetime
from pathlib import Path
from typing import get_args

from analysis.indices import CATALOGUE
from analysis.record import Record, Source
from analysis.simulation import control_file, simulate_day, simulate_fibrillation, simulate_rest
from analysis.simulation.conformance import HEART_RATE, POWERS_MS2, expected_indices
from analysis.simulation.rhythms import HEART_RATES, LONGEST_S
from screening.cli import RefusalError
from screening.cli.argument_types import moment, number, whole_number
from screening.cli.virtual_device import add_playing_arguments, play

_MORNING = datetime(2026, 1, 1, 9)  # noqa: DTZ001, a wall clock


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("output", nargs="?", type=Path, metavar="OUT", help="a new file (default: standard output)")
    add("--signal", choices=get_args(Source), default="intervals", help="default: %(default)s")
    add("--rhythm", choices=("rest", "day", "fibrillation"), default="rest", help="default: %(default)s")
    add("--hr", type=number(*HEART_RATES), default=HEART_RATE, metavar="N", help="a minute (default: %(default)s)")
    for band, power in POWERS_MS2.items():
        add(f"--{band}", type=number(), default=power, metavar="MS2", help=f"{band.upper()} power (default: {power})")
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--minutes", type=number(0.1, LONGEST_S / 60), metavar="N", help="default: 5")
    length.add_argument("--hours", type=number(0.01, LONGEST_S / 3600), metavar="N", help="default for a day: 24")
    add("--premature", type=whole_number(), default=0, metavar="N", help="how many beats come early")
    add("--started", type=moment, metavar="TIME", help="when the record begins (default for a day: 09:00)")
    add("--seed", type=whole_number(), default=0, metavar="N", help="the same seed gives the same record")
    add_playing_arguments(parser)


def run(arguments: Namespace) -> int:
    try:
        record = _simulate(arguments)
        if arguments.play:
            return play(record, arguments)
        content = control_file(record, arguments.signal)
    except ValueError as error:
        raise RefusalError(str(error)) from None
    if arguments.output is None:
        sys.stdout.buffer.write(content)
        return 0
    _write(arguments.output, content)
    print(f"{arguments.output}: simulated, {len(record)} intervals, {record.duration_s:.0f} s.")
    if arguments.rhythm == "rest":
        expected = expected_indices(arguments.hr, {band: getattr(arguments, band) for band in POWERS_MS2})
        figures = (f"{CATALOGUE[key].label} {value:.1f} {CATALOGUE[key].unit}" for key, value in expected.items())
        print(f"Expected: {', '.join(figures).replace('²', '^2')}.")
    return 0


def _simulate(arguments: Namespace) -> Record:
    hours = arguments.hours or (24 if arguments.rhythm == "day" else None)
    if arguments.minutes:
        duration_s = 60 * arguments.minutes
    elif hours:
        duration_s = 3600 * hours
    else:
        duration_s = 300
    basic = {"hr": arguments.hr, "duration_s": duration_s, "seed": arguments.seed}
    sinus = {**basic, **{band: getattr(arguments, band) for band in POWERS_MS2}, "premature_beats": arguments.premature}
    if arguments.rhythm == "day":
        return simulate_day(**sinus, recorded_at=arguments.started or _MORNING)
    if arguments.rhythm == "fibrillation" and arguments.premature:
        raise RefusalError("Fibrillation has no sinus rhythm for a beat to come early in. Leave out --premature.")
    record = simulate_rest(**sinus) if arguments.rhythm == "rest" else simulate_fibrillation(**basic)
    return dataclasses.replace(record, recorded_at=arguments.started)


def _write(path: Path, content: bytes) -> None:
    """Write the record. It may replace another simulated one, but never a real one."""
    try:
        if path.is_file():
            with path.open("rb") as existing:
                if not content.startswith(existing.readline(20)):
                    raise RefusalError(f"{path} exists and is not a simulated record. Choose another name.")
        path.write_bytes(content)
    except OSError as error:
        raise RefusalError(f"{path} cannot be written: {error.strerror}.") from None
