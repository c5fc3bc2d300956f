"""What a reader should bear in mind about a verdict."""

from collections.abc import Iterator

from analysis.assessment.curves import OLDEST_FITTED
from analysis.assessment.wording import CAUTIONS
from analysis.cleaning import Quality
from analysis.inputs import Posture
from analysis.record import Source
from analysis.text import Text


def record_cautions(quality: Quality) -> Iterator[Text]:
    """These hold whether or not PARS is given."""
    if quality.overruled:
        yield CAUTIONS["overruled"]
    for finding in quality.elsewhere:
        yield CAUTIONS[f"{finding}_elsewhere"]
    if quality.dismissed_pauses:
        yield CAUTIONS["dismissed_pauses"].format(count=quality.dismissed_pauses)
    if not quality.stationary:
        yield CAUTIONS["non_stationary"]


def verdict_cautions(source: Source, posture: Posture | None, age: float | None) -> Iterator[Text]:
    """How the person or the recording differs from those the norms and the cut-offs were made for."""
    if posture is not None and posture != "supine":
        yield CAUTIONS[posture]
    if source == "ppg":
        yield CAUTIONS["pulse_wave"]
    if age is not None and age > OLDEST_FITTED:
        yield CAUTIONS["very_old"].format(age=OLDEST_FITTED)
