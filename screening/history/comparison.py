"""Two examinations of one person side by side."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Protocol

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analysis.baseline import mismatches, variation_for
from analysis.baseline.record_summary import MISMATCHES
from analysis.indices import RESTING
from screening.examinations.analyses import report_of
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Examination
from screening.examinations.previous import Dated, is_one_sitting
from screening.formatting import figure, localized, percentile, scale_name
from screening.history.summaries import Summary, method_differences, mixed_methods_note, summary_of
from screening.report.report import Report
from screening.report.tables import format_range

HOURS_APART = 4
"""The difference in the time of day beyond which two records earn a caution (ours)."""


@dataclass(frozen=True)
class Change:
    """One row of a comparison: an index before and after, formatted."""

    label: str
    name: str
    unit: str
    before: str
    after: str
    difference: str
    usual_repeat: str
    direction: int | None
    """+1 or -1 beyond ordinary variation, 0 within it, None when it cannot be judged."""


def changes(before: Summary, after: Summary, *, main: bool = True, one_sitting: bool = False) -> list[Change]:
    """Return the changes of PARS, the profile and the main indices, or without `main` those of all the other indices.

    Nothing is judged between records that do not compare, and only the indices if they were not assessed alike.
    The limits are those between days, unless the records are of `one_sitting`.
    """
    duration_s = 0 if mismatches(before, after) else min(before.duration_s, after.duration_s)
    variation = variation_for(duration_s, same_day=one_sitting)
    earlier, later = _values(before), _values(after)

    def change(key: str, label: str, name: str, unit: str, precision: int, *, is_judged: bool = True) -> Change:
        then, now = earlier.get(key), later.get(key)
        step = None if then is None or now is None else round(now, precision) - round(then, precision)
        usual = variation.usual_repeat(key, then) if is_judged else None
        if usual and key.startswith("pars"):
            usual = max(usual[0], 1), min(usual[1], 10)
        if usual and key == "amo":
            usual = usual[0], min(usual[1], 100)
        shown = percentile if key in ("strain", "reserve") else partial(figure, precision=precision)
        return Change(
            label,
            name,
            unit,
            before=shown(then),
            after=shown(now),
            difference=f"{'+' if step and step > 0 else ''}{figure(step, precision)}",
            usual_repeat=format_range(*usual, precision) if usual else "",
            direction=variation.direction(key, then, now) if is_judged else None,
        )

    scores = []
    assessed = after if after.scale else before
    if main and assessed.scale:
        scores.append((f"pars_{assessed.scale}", _("PARS"), scale_name(assessed.scale_used or assessed.scale)))
    if main and (before.profile or after.profile):
        scores.append(("strain", pgettext("profile", "Strain"), _("percentile")))
        scores.append(("reserve", pgettext("profile", "Reserve"), _("percentile")))
    alike = not method_differences([before, after])
    indices = (index for index in RESTING if index.main == main)
    known = (index for index in indices if earlier.get(index.key) is not None or later.get(index.key) is not None)
    return [
        *(change(*score, "", 0, is_judged=alike) for score in scores),
        *(change(i.key, localized(i.label), localized(i.name), localized(i.unit), i.precision) for i in known),
    ]


def _values(summary: Summary) -> dict[str, float | None]:
    reserve, strain = summary.profile or (None, None)
    unfit_for_a_child = {"pars_fixed": None} if summary.scale_used == "provisional" else {}
    return {**summary.indices, **unfit_for_a_child, "strain": strain, "reserve": reserve}


class Comparison:
    """Two examinations of one person: the changes between them, and how far they may be compared."""

    def __init__(self, one: Examination, other: Examination) -> None:
        """Order the two examinations, the earlier on the left. Both analyses must be done."""
        self.examinations = sorted((one, other), key=lambda side: (side.recorded_at, side.created_at))
        self.before, self.after = map(summary_of, self.examinations)

    @cached_property
    def sides(self) -> list[tuple[Examination, Report]]:
        return [(examination, report_of(examination.analysis)) for examination in self.examinations]

    @property
    def is_comparable(self) -> bool:
        return not mismatches(self.before, self.after)

    @property
    def is_one_sitting(self) -> bool:
        """Whether changes are judged by the limits of one sitting, and not by those between days."""
        return is_one_sitting(*self.examinations)

    @property
    def mismatches(self) -> list[str]:
        return [localized(MISMATCHES[code]) for code in mismatches(self.before, self.after)]

    @property
    def cautions(self) -> list[str]:
        """Sentences on what may explain a change without forbidding the comparison."""
        one, other = self.examinations
        versions = {(side.analysis.algorithm_version, side.analysis.norms_version) for side in self.examinations}
        mixed = mixed_methods_note([self.before, self.after])
        other_settings = len(versions) > 1 or one.analysis.recipe.scoring != other.analysis.recipe.scoring
        apply = {
            **dict.fromkeys(differing_conditions(one, other), True),
            _("The purposes of the examinations differ."): one.purpose != other.purpose,
            mixed: bool(mixed),
            _("Different versions of the program or of the PARS settings analysed them. Analyse both again."): (
                other_settings and not mixed
            ),
            _("The patient's card has changed since an analysis. Open that examination and analyse it again."): any(
                map(is_outdated, self.examinations)
            ),
        }
        return [caution for caution, applies in apply.items() if applies]

    @property
    def main_changes(self) -> list[Change]:
        return changes(self.before, self.after, one_sitting=self.is_one_sitting)

    @property
    def other_changes(self) -> list[Change]:
        return changes(self.before, self.after, main=False, one_sitting=self.is_one_sitting)


class Conditions(Dated, Protocol):
    @property
    def posture(self) -> str: ...
    @property
    def medication(self) -> str: ...
    @property
    def device(self) -> str: ...


def differing_conditions(one: Conditions, other: Conditions) -> list[str]:
    """Return sentences on the conditions of two records that may explain a change between them."""
    apply = {
        _("The posture was not recorded."): not (one.posture or other.posture),
        _("The records were made at different times of day."): _far_apart_in_the_day(one, other),
        _("The medication differs."): one.medication.casefold().split() != other.medication.casefold().split(),
        _("The devices differ."): bool(one.device and other.device and one.device != other.device),
    }
    return [caution for caution, applies in apply.items() if applies]


def _far_apart_in_the_day(one: Dated, other: Dated) -> bool:
    if not (one.time_is_known and other.time_is_known):
        return False
    first, second = (timezone.localtime(side.recorded_at) for side in (one, other))
    hours = abs(first.hour - second.hour + (first.minute - second.minute) / 60)
    return min(hours, 24 - hours) > HOURS_APART
