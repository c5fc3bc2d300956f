"""Flags that answer a file reader's questions. Each is named after its field of `Choices`."""

import argparse
import dataclasses

from analysis.readers import Choices


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how to read the file", "Needed only where a file can be read in several ways.")
    group.add_argument("--member", metavar="NAME", help="the file inside an archive")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    group.add_argument("--column", metavar="NAME", help="the column of a table, by name or by number from 1")
    group.add_argument("--unit", choices=("ms", "s", "1/1024s"), help="the unit of the intervals")
    group.add_argument("--channel", metavar="NAME", help="the waveform to find beats in, by label or by number from 1")
    group.add_argument("--signal", choices=("intervals", "ecg", "ppg"), help="what an unlabelled column holds")
    group.add_argument("--rate", metavar="HZ", help="samples per second, where the file does not say")
    group.add_argument("--reading", metavar="N", help="which reading of an Apple Health export, from 1")


def choices_from(arguments: argparse.Namespace) -> Choices:
    return Choices(**{field.name: getattr(arguments, field.name) for field in dataclasses.fields(Choices)})
