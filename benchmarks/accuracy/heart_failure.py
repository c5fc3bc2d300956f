"""What the light shows in heart failure. The patients' age and sex are unknown: all are taken as men of 62."""

import analysis
from benchmarks.accuracy.figure import Figure
from benchmarks.accuracy.windows import percent, read_windows


def figures() -> list[Figure]:
    verdicts = [analysis.analyze(one.record, 62, "M").assessment.pars for one in read_windows("heart_failure", 1)]
    noticed = [pars is None or pars.zone != "green" for pars in verdicts]
    green = [pars.zone == "green" for pars in verdicts if pars]
    return [
        Figure("Heart-failure records not green or withheld", percent(noticed), f"{len(noticed)} patients", 55),
        Figure("Heart-failure records green, of those assessed", percent(green), f"{len(green)} patients"),
    ]
