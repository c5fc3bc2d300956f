"""The arrhythmia index: the share of premature beats."""

from analysis.cleaning import count_premature
from analysis.indices.beats import Beats
from analysis.indices.entry import GUIDELINES, PERCENT, Family, Index, symbol
from analysis.text import Text


def premature_pct(beats: Beats) -> float:
    return 100 * count_premature(beats.intervals, beats.marks) / len(beats.intervals)


FAMILY = Family(
    "arrhythmia",
    Text("Arrhythmia", "Аритмия"),
    (
        Index(
            "narr_pct",
            premature_pct,
            symbol("NArr"),
            Text("Share of premature beats", "Доля экстрасистол"),
            PERCENT,
            1,
            Text(
                "How often a beat comes early, out of the sinus rhythm. Such beats are left out of the other indices.",
                "Частота внеочередных сокращений. При расчёте остальных показателей они исключаются.",
            ),
            Text("100 × premature beats / all beats", "100 × число экстрасистол / число всех сокращений"),
            Text(
                "Found from the intervals alone, so their origin is unknown and slightly early beats can be missed.",
                "Определяется только по интервалам: источник экстрасистол неизвестен, поздние могут быть пропущены.",
            ),
            GUIDELINES,
            needs_normal=False,
        ),
    ),
)
