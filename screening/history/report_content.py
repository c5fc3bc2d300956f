"""A report on a course made ready for reading. The signing page and the PDF both show this."""

from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analysis.assessment.wording import NOT_A_DIAGNOSIS
from analysis.baseline import mismatches
from analysis.baseline.record_summary import MISMATCHES
from screening.examinations.urgency import Urgency, sentence, urgency_of
from screening.formatting import NO_VALUE, localized
from screening.history.charts import day_number
from screening.history.comparison import Change, changes, differing_conditions
from screening.history.course import Course
from screening.history.report_facts import ReportFacts, Visit
from screening.history.strips import Lanes, Track
from screening.history.summaries import mixed_methods_note


@dataclass(frozen=True)
class Row:
    """One index at every visit."""

    label: str
    unit: str
    cells: list[tuple[str, int | None]]
    """Each visit's value, with its `Change.direction` from the baseline if the visit is one after."""
    usual_repeat: str


class ReportContent:
    """The sentences, the table and the charts of a report, in the active language.

    The limits of variation are those of one record against another. So each visit after is judged against the last
    visit before, the baseline, and no visits are averaged.
    """

    def __init__(self, facts: ReportFacts) -> None:
        self.facts, self.visits = facts, facts.visits
        self.baseline_number = sum(not visit.is_after for visit in self.visits)
        self.baseline = self.visits[self.baseline_number - 1]

    @property
    def not_a_diagnosis(self) -> str:
        return localized(NOT_A_DIAGNOSIS)

    @property
    def is_simulated(self) -> bool:
        return any(visit.simulated for visit in self.visits)

    @property
    def alerts(self) -> list[tuple[int, Visit, str]]:
        """Each alert or doubt about the rhythm, with its visit and that visit's number."""
        found = []
        for number, visit in enumerate(self.visits, 1):
            sentences = [f"{_('Alert')}. {localized(alert)}" for alert in visit.alerts]
            sentences += [sentence(one) for one in visit.grounds if _is_grave(one) and not one.startswith("alert")]
            sentences += [f"{_('Earlier finding')}: {sentence(one)}" for one in visit.earlier_grounds if _is_grave(one)]
            found += [(number, visit, text) for text in sentences]
        return found

    @cached_property
    def mismatches(self) -> list[tuple[int, str]]:
        """The numbers of the visits that cannot be compared with the baseline, each with the reasons."""
        found = ((number, mismatches(self.baseline.summary, visit.summary)) for number, visit in self._others)
        return [(number, " ".join(localized(MISMATCHES[code]) for code in codes)) for number, codes in found if codes]

    @property
    def cautions(self) -> list[str]:
        """Sentences on what else may explain a change, each with the visits that it concerns."""
        numbers: dict[str, list[str]] = {}
        for number, visit in self._others:
            for caution in differing_conditions(self.baseline, visit):
                numbers.setdefault(caution, []).append(str(number))
        form = _("%(caution)s (No. %(visits)s against no. %(baseline)d.)")
        found = [
            form % {"visits": ", ".join(visits), "baseline": self.baseline_number, "caution": caution}
            for caution, visits in numbers.items()
        ]
        return [*found, *filter(None, [mixed_methods_note([visit.summary for visit in self.visits])])]

    @cached_property
    def rows(self) -> list[Row]:
        """The profile and the main indices. A record that is not usable shows none."""
        own = [self._changes(visit, visit) if visit.summary.is_usable else {} for visit in self.visits]
        judged = [self._changes(self.baseline, visit) if visit.is_after else {} for visit in self.visits]
        rows = []
        for label, change in (max(own, key=len) | {key: one for each in own for key, one in each.items()}).items():
            cells = [
                (values[label].after, against[label].direction if label in against else None)
                if label in values
                else (NO_VALUE, None)
                for values, against in zip(own, judged, strict=True)
            ]
            repeats = [each[label].usual_repeat for each in judged if label in each and each[label].usual_repeat]
            rows.append(Row(label, change.unit, cells, repeats[-1] if repeats else ""))
        return rows

    @property
    def outcomes(self) -> list[tuple[int, Visit, list[tuple[Row, str, str, int]] | None]]:
        """For each visit after, the rows that moved beyond their limits, with both values and the direction.

        None in their place means that nothing could be judged.
        """
        found = []
        for position, visit in enumerate(self.visits):
            if visit.is_after:
                cells = [(row, row.cells[self.baseline_number - 1][0], *row.cells[position]) for row in self.rows]
                moved = [(row, before, after, direction) for row, before, after, direction in cells if direction]
                found.append((position + 1, visit, moved if any(cell[3] is not None for cell in cells) else None))
        return found

    @cached_property
    def course(self) -> Course:
        alike = {visit.id for visit in self.visits if not mismatches(self.baseline.summary, visit.summary)}
        return Course(self.visits, self.facts.events, [visit.summary for visit in self.visits], alike)

    @property
    def strips(self) -> list[str]:
        sides = {pgettext("visit", "Before"): False, pgettext("visit", "After"): True}
        tracks = []
        for name, is_after in sides.items():
            days = [day_number(visit.recorded_at) for visit in self.visits if visit.is_after == is_after]
            tracks.append(Track(name, days, [(days[0], days[-1])]))
        return [Lanes(_("Visits"), self.course.calendar, tracks).svg(), *self.course.strips]

    @property
    def _others(self) -> list[tuple[int, Visit]]:
        return [(number, visit) for number, visit in enumerate(self.visits, 1) if visit is not self.baseline]

    @staticmethod
    def _changes(before: Visit, after: Visit) -> dict[str, Change]:
        return {change.label: change for change in changes(before.summary, after.summary)}


def _is_grave(ground: str) -> bool:
    return urgency_of([ground]) <= Urgency.RHYTHM
