"""The options of `analyze` for functional tests and smoothed intervalograms."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analysis import ReadError, Record, Result
from analysis.dynamics.functional import PROTOCOLS, Trial
from analysis.dynamics.functional.joining import join_stages
from analysis.dynamics.smoothing import MIDDLE_WINDOW, SLOW_WINDOW, smooth
from analysis.indices import Beats
from screening.cli import RefusalError
from screening.cli.argument_types import number, whole_number
from screening.cli.result_text import untranslated
from screening.spreadsheet import write_csv


def add_dynamics_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("functional tests and smoothing")
    group.add_argument("--protocol", choices=PROTOCOLS, metavar="NAME", help="the record is a test: %(choices)s")
    group.add_argument(
        "--mark", type=_mark, action="append", metavar="STAGE=S", help="when a stage starts, such as stand=312"
    )
    group.add_argument(
        "--stage", type=Path, action="append", metavar="FILE", help="the next stage's own file, after the baseline's"
    )
    group.add_argument("--transitions", action="store_true", help="each --stage begins at the moment of its command")
    group.add_argument("--smoothed", type=Path, metavar="OUT", help="write the slow, middle and fast components as CSV")
    for name, usual in (("slow", SLOW_WINDOW), ("middle", MIDDLE_WINDOW)):
        group.add_argument(
            f"--{name}-window",
            type=whole_number(1, 10_000),
            default=usual,
            metavar="N",
            help=f"in beats (default: {usual})",
        )


def _mark(text: str) -> tuple[str, float]:
    key, equals, seconds = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"give a stage and its second, such as stand=312, not {text!r}")
    return key.strip(), number()(seconds)


@dataclass(frozen=True)
class DynamicsRequest:
    protocol: str | None = None
    marks: tuple[tuple[str, float], ...] = ()
    stages: tuple[Path, ...] = ()
    transitions_seen: bool = False
    smoothed: Path | None = None
    windows: tuple[int, int] = (SLOW_WINDOW, MIDDLE_WINDOW)

    @classmethod
    def of(cls, arguments: Namespace, *, one_file: bool) -> "DynamicsRequest":
        marks, stages = tuple(arguments.mark or ()), tuple(arguments.stage or ())
        if (marks or stages) and not arguments.protocol:
            raise RefusalError("Name the test with --protocol.")
        if marks and stages:
            raise RefusalError("Give the stages either as --mark or as --stage, not both.")
        if len(dict(marks)) < len(marks):
            raise RefusalError("A stage is marked twice.")
        if (stages or arguments.smoothed) and not one_file:
            raise RefusalError("--stage and --smoothed take one FILE at a time.")
        windows = (arguments.slow_window, arguments.middle_window)
        return cls(arguments.protocol, marks, stages, arguments.transitions, arguments.smoothed, windows)

    def trial_of(self, record: Record, read: Callable[[Path], Record]) -> tuple[Record, Trial | None]:
        """Return the record to analyse and its trial, if any. Stages in separate files are joined into one record."""
        if self.protocol and self.stages:
            parts = [record, *(_read_stage(path, read) for path in self.stages)]
            return join_stages(PROTOCOLS[self.protocol], parts, transitions_seen=self.transitions_seen)
        trial = Trial(PROTOCOLS[self.protocol], dict(self.marks)) if self.protocol else None
        return record, trial

    def write_smoothed(self, result: Result, language: str) -> None:
        if self.smoothed:
            found = smooth(Beats.of(result.record, result.cleaned.marks), *self.windows)
            table = np.column_stack([found.times_s, found.series, *found.components.values()]).round(3)
            rows = np.where(np.isnan(table), np.array(None), table).tolist()
            header = ["time_s", "nn_ms", *(f"{name}_ms" for name in found.components)]
            self.smoothed.write_bytes(write_csv([header, *rows], decimal_comma=language == "ru"))


def _read_stage(path: Path, read: Callable[[Path], Record]) -> Record:
    try:
        return read(path)
    except ReadError as error:
        raise ReadError(untranslated("--stage {path}: {cause}", path=path, cause=error.text)) from None
