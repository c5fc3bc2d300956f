"""How many of the beats are premature."""

import numpy as np

from analysis.indices.beats import Beats
from analysis.indices.entry import GUIDELINES, PERCENT, Family, Index, symbol
from analysis.record import Mark
from analysis.text import Text

PAUSE_RATIO = 1.15  # Ours.


def premature_pct(beats: Beats) -> float:
    """Within a run of ectopic marks, the last interval and any much longer than the one before it are pauses."""
    ectopic = beats.marks == Mark.ECTOPIC.value
    ends_run = ~np.append(ectopic[2:], False)
    longer = beats.intervals[1:] > PAUSE_RATIO * beats.intervals[:-1]
    pauses = ectopic[1:] & ectopic[:-1] & (ends_run | longer)
    return 100 * (int(ectopic.sum()) - int(pauses.sum())) / len(ectopic)


FAMILY = Family(
    "arrhythmia",
    Text("Arrhythmia", "Аритмия"),
    (
        Index(
            "narr_pct",
            premature_pct,
            symbol("NArr"),
            Text("Share of premature beats", "Доля преждевременных сокращений"),
            PERCENT,
            1,
            Text(
                "How often a beat comes early, out of the sinus rhythm. Such beats are left out of the other indices.",
                "Частота внеочередных сокращений. При расчёте остальных показателей они исключаются.",
            ),
            Text("100 × premature beats / all beats", "100 × число преждевременных сокращений / число всех сокращений"),
            Text(
                "Found from the intervals alone, so their origin is unknown and slightly early beats can be missed.",
                "Определяется только по интервалам: источник экстрасистол неизвестен, поздние могут быть пропущены.",
            ),
            GUIDELINES,
            needs_normal=False,
        ),
    ),
)
