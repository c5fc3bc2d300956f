"""Comparing a shift check with the person's own earlier records."""

from collections.abc import Iterator
from datetime import timedelta
from functools import cached_property

import numpy as np
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.utils.translation import gettext as _

from analysis.assessment.wording import reason_and_step
from analysis.baseline import MAX_BASELINE_RECORDS, MIN_BASELINE_RECORDS, Baseline, Deviation
from analysis.baseline.personal import is_judgeable
from screening.charts.svg import Size
from screening.examinations.models import Examination, Purpose
from screening.formatting import localized
from screening.history import charts
from screening.history.summaries import Summary, summaries, summary_of
from screening.jobs.base_model import Status
from screening.occupational.models import PASSED, Decision, DecisionOutcome, Finding

MAX_SEARCHED = 10 * MAX_BASELINE_RECORDS
LONGEST_SHIFT = timedelta(hours=26)
"""The longest time between the two checks of one shift: a 24-hour shift and its handover."""
REFUSAL_RECALLED_FOR = timedelta(hours=12)
"""How long after a refusal another check of the person shows it, and needs a note to pass (ours)."""
STALE_AFTER = timedelta(days=180)
SETTLED_FROM = 10
"""The size from which a baseline needs no caution. One of fewer records flags noticeably more often by chance."""


class ShiftCheck:
    """A shift check compared with the person's baseline: its finding, explanation, cautions and charts.

    The examination's analysis must have ended, if only in failure.
    """

    def __init__(self, examination: Examination) -> None:
        self.examination = examination
        self.summary = summary_of(examination)
        self.is_post_shift = examination.purpose == Purpose.POST_SHIFT

    @cached_property
    def after_work(self) -> Baseline[Summary] | None:
        """A post-shift check's baseline of earlier post-shift records, or None until there are enough of them."""
        baseline = self._baseline(Q(purpose=Purpose.POST_SHIFT)) if self.is_post_shift else None
        return baseline if baseline and len(baseline.members) >= MIN_BASELINE_RECORDS else None

    @cached_property
    def baseline(self) -> Baseline[Summary]:
        return self.after_work or self._baseline(~Q(purpose=Purpose.POST_SHIFT))

    @cached_property
    def earlier_refusal(self) -> Decision | None:
        """The decision, still standing, that did not admit the person at a check shortly before this one."""
        at = self.examination.recorded_at
        others = Decision.objects.filter(patient=self.examination.patient_id, examination__annulled_at=None)
        recent = others.filter(examination__isnull=False, recorded_at__range=(at - REFUSAL_RECALLED_FOR, at))
        earlier = recent.exclude(examination=self.examination).order_by("recorded_at", "number")
        standing = {decision.examination_id: decision for decision in earlier}.values()
        return next((one for one in reversed(standing) if one.outcome == DecisionOutcome.NOT_ADMITTED), None)

    @cached_property
    def deviations(self) -> tuple[Deviation, ...]:
        return self.baseline.deviations()

    @property
    def flags(self) -> dict[str, int]:
        """For each index outside the person's usual range, +1 above it or -1 below."""
        return {found.key: 1 if found.spreads > 0 else -1 for found in self.deviations if found.is_flagged}

    @property
    def finding(self) -> Finding:
        if not self.examination.analysis.is_done:
            return Finding.NOT_ANALYSED
        if not self.examination.analysis.finished_result["record"]["count"]:
            return Finding.NO_RECORD
        if not is_judgeable(self.summary):
            return Finding.NOT_JUDGED
        if not self.deviations:
            return Finding.NO_BASELINE
        return Finding.UNUSUAL if self.flags else Finding.USUAL

    @property
    def explanation(self) -> str:
        if self.finding == Finding.NOT_ANALYSED:
            return _("Nobody has checked this rhythm. Record again, or decide by your own examination.")
        if self.finding == Finding.NO_RECORD:
            return _("Nobody has checked this rhythm. Decide by your own examination.")
        if self.finding == Finding.NOT_JUDGED:
            obstacle = next((code for code in self.summary.obstacles if code != "short"), None)
            return localized(reason_and_step(obstacle)) if obstacle else _("Record at least one clean minute at rest.")
        if self.finding == Finding.NO_BASELINE and not self.examination.posture:
            return _(
                "No posture is given, so this check cannot be compared with the person's others. Edit the details."
            )
        if self.finding == Finding.NO_BASELINE:
            return _(
                "It takes %(needed)d earlier usable records of the same posture, signal and length. So far: %(found)d."
            ) % {"needed": MIN_BASELINE_RECORDS, "found": len(self.baseline.members)}
        sides = {found.is_towards_strain for found in self.deviations if found.is_flagged}
        if sides == {True}:
            return _("The change is towards strain. Ask about sleep, illness, exertion and medicines.")
        if sides == {False}:
            return _("The change is away from strain: a slower or more variable pulse. Ask about sleep and medicines.")
        return _("The indices moved in opposite directions. Check the record.") if sides else ""

    @property
    def cautions(self) -> list[str]:
        if not self.deviations:
            return []
        members = self.baseline.members
        apply = {
            _("Judged against records before work, until there are five after it."): (
                self.is_post_shift and not self.after_work
            ),
            _("The baseline is still short, so a flag by chance is likelier."): len(members) < SETTLED_FROM,
            _("The baseline comes from fewer than five different days."): len({old.day for old in members})
            < MIN_BASELINE_RECORDS,
            _("The baseline is over six months old."): self.summary.recorded_at - members[0].recorded_at > STALE_AFTER,
        }
        return [caution for caution, applies in apply.items() if applies]

    @property
    def panels(self) -> list[tuple[Deviation, str]]:
        """Each index with its chart: the baseline's records and this one, on the usual range."""
        points = [*reversed(self.baseline.members), self.summary]
        days = np.array([charts.day_number(point.recorded_at) for point in points])
        axis = charts.CalendarAxis.holding(days.tolist())

        def chart(found: Deviation) -> str:
            values = np.array([point.indices[found.key] for point in points], dtype=float)
            levels = (np.full(2, level) for level in (found.low, found.usual, found.high))
            band = charts.Band(np.array([axis.low, axis.high]), *levels)
            return charts.index_chart(
                found.key, charts.IndexSeries(days, values, np.isfinite(days)), band, Size(340, 150)
            )

        return [(found, chart(found)) for found in self.deviations]

    @cached_property
    def before_shift(self) -> Summary | None:
        """For a post-shift check, the check that opened the same shift."""
        if not self.is_post_shift:
            return None
        since = self.examination.recorded_at - LONGEST_SHIFT
        found = summaries(self._earlier().filter(purpose=Purpose.PRE_SHIFT, recorded_at__gte=since)[:1])
        return found[0] if found else None

    def _earlier(self) -> QuerySet[Examination]:
        this = self.examination
        # The form's times are whole minutes, so two records may share one.
        before = Q(recorded_at__lt=this.recorded_at) | Q(recorded_at=this.recorded_at, created_at__lt=this.created_at)
        return Examination.objects.in_force().filter(before, patient=this.patient_id, current__status=Status.DONE)

    def _baseline(self, purposes: Q) -> Baseline[Summary]:
        return Baseline.of(self.summary, self._candidates(purposes) if is_judgeable(self.summary) else ())

    def _candidates(self, purposes: Q) -> Iterator[Summary]:
        """Yield the earlier records that may join the baseline, the latest first.

        A check that the clinician did not pass does not show what is usual.
        """
        this = self.examination
        outcome = Decision.objects.filter(examination=OuterRef("pk")).order_by("-number").values("outcome")[:1]
        alike = self._earlier().filter(
            purposes, posture=this.posture, simulated=this.simulated, current__obstacle=this.analysis.obstacle
        )
        rows = alike.annotate(outcome=Subquery(outcome)).values_list("id", "outcome")[:MAX_SEARCHED]
        ids = [id for id, outcome in rows if outcome in (None, *PASSED)]
        for start in range(0, len(ids), 2 * MAX_BASELINE_RECORDS):
            yield from summaries(Examination.objects.filter(id__in=ids[start : start + 2 * MAX_BASELINE_RECORDS]))
