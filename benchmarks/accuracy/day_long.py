"""The marks on whole days of healthy people's beats, on which no rule was tuned."""

from dataclasses import replace

from benchmarks.accuracy.figure import Figure
from benchmarks.accuracy.premature import mark_figures, our_cleaning
from benchmarks.accuracy.windows import read_windows


def figures() -> list[Figure]:
    found, kept, *_ = mark_figures(list(read_windows("day_long")), our_cleaning)
    return [replace(figure, name=f"{figure.name}, 24-hour records") for figure in (found, kept)]
