"""The rhythm screen against the labels of the MIT-BIH Atrial Fibrillation Database."""

import analysis
from analysis.cleaning import clean_record
from benchmarks.accuracy.figure import Figure
from benchmarks.accuracy.windows import percent, read_windows


def figures() -> list[Figure]:
    found, kept, withheld = [], [], []
    for window in read_windows("fibrillation"):
        fibrillation = (window.labels["rhythm"] == "AFIB").mean()
        irregular = clean_record(window.record).quality.rhythm == "irregular"
        if fibrillation > 0.9:
            found.append(irregular)
            withheld.append(irregular or analysis.analyze(window.record).assessment.pars is None)
        elif (window.labels["rhythm"] == "N").all():
            kept.append(not irregular)
    return [
        Figure("Fibrillation found", percent(found), f"{len(found)} windows", 98),
        Figure("Fibrillation given no PARS, for any reason", percent(withheld), f"{len(found)} windows", 99.5),
        Figure("Other rhythms kept", percent(kept), f"{len(kept)} windows", 98.5),
    ]
