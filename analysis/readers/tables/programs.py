"""Recognizing, by its header, the program that exported a plain table. The table is read like any other."""

import re
from dataclasses import dataclass

from analysis.reader_types import ReadError
from analysis.text import Text


@dataclass(frozen=True)
class Program:
    format: str
    name: str
    header: str
    """A pattern for the start of a line above the data, in lower case and with a space between cells."""
    from_pulse: bool = False


PROGRAMS = (
    Program("polar_sensor_logger", "Polar Sensor Logger", r"phone .*timestamp rr-interval"),
    Program("polar_sensor_logger", "Polar Sensor Logger", r"phone .*timestamp pp-interval", from_pulse=True),
    Program("polar_flow", "Polar Flow", r"duration offline"),
    Program("hrv_logger", "HRV Logger", r"(timestamp|date) rr since.start"),
    Program("movesense", "Movesense", r"average rrdata"),
    Program("firstbeat", "Firstbeat", r"rr artifact corrected rr|.*\bfirstbeat\b"),
    Program("empatica", "Empatica E4", r"[\d.,]{10,} ibi$", from_pulse=True),
    Program("finometer", "Finometer", r"time fisys fidia", from_pulse=True),
)

_WITHOUT_INTERVALS = {
    r"name\W+sport\W+date": Text(
        "This is a Polar Flow training session, which holds heart rate once a second, not beat-to-beat intervals. "
        "In Polar Flow, export the session's RR (HRV) data instead.",
        "Это тренировка из Polar Flow: в ней частота пульса раз в секунду, а не интервалы между сокращениями. "
        "Выгрузите из Polar Flow данные RR (ВСР) этой тренировки.",
    ),
    r"phone timestamp\W+hr \[bpm\]": Text(
        "This is Polar Sensor Logger's heart-rate file, not beat-to-beat intervals. Use the file that ends in _RR.txt.",
        "Это файл частоты пульса из Polar Sensor Logger, а не интервалы между сокращениями. "
        "Возьмите файл, имя которого оканчивается на _RR.txt.",
    ),
    r"hrv analysis results": Text(
        "This is a Kubios report of results. Use the file of R-R intervals that was opened in Kubios.",
        "Это отчёт Kubios с готовыми показателями. Возьмите файл интервалов R-R, который открывали в Kubios.",
    ),
}


def find_program(title_lines: list[str]) -> Program | None:
    lines = [line[:500].casefold() for line in title_lines]
    return next((program for program in PROGRAMS if any(re.match(program.header, line) for line in lines)), None)


def refuse_known_summary(first_lines: list[str]) -> None:
    for pattern, advice in _WITHOUT_INTERVALS.items():
        if any(re.match(pattern, line[:500].casefold()) for line in first_lines):
            raise ReadError(advice)
