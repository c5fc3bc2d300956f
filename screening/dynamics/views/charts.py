"""The pages of one record's stress episodes, sliding indices and smoothed intervalograms."""

from collections.abc import Iterator, Sequence
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from analysis.dynamics.smoothing import Component, Smoothed, smooth
from analysis.indices import Beats
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from screening.charts import smoothed as charts
from screening.charts.svg import Size
from screening.charts.timeline import Span
from screening.dynamics.forms.chart_options import RangeForm, SlidingForm, SmoothingForm
from screening.examinations.analyses import report_of
from screening.examinations.models import Examination
from screening.examinations.views.examination import examination_or_404
from screening.jobs.base_model import Status
from screening.report.dynamics import DynamicsReport

MAX_OFFERED = 30
MAX_EPISODES = 200
_PORTRAIT = Size(316, 304)


@require_role(*CLINICAL)
def stress(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = examination_or_404(request, id)
    dynamics = DynamicsReport(report_of(examination.analysis)) if examination.analysis.result else None
    if not dynamics or not dynamics.stress:
        return redirect(examination)
    form = RangeForm(request.GET)
    span_s = form.span_s(dynamics.whole_s[1])
    episodes = dynamics.episodes(span_s)
    audit(request.staff, Action.VIEWED, examination)
    context = {
        "examination": examination,
        "form": form,
        "report": dynamics.report,
        "stress": dynamics.stress,
        "moves": _navigation_links(span_s, dynamics.whole_s[1]),
        "strips": dynamics.strips(span_s),
        "trajectory": dynamics.trajectory(span_s),
        "episodes": episodes[:MAX_EPISODES],
        "has_more": len(episodes) > MAX_EPISODES,
    }
    return render(request, "dynamics/stress.html", context)


@require_role(*CLINICAL)
def sliding(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = examination_or_404(request, id)
    if not _has_beats(examination):
        return redirect(examination)
    dynamics, form = DynamicsReport(report_of(examination.analysis)), SlidingForm(request.GET.dict())
    span_s, window = form.span_s(dynamics.whole_s[1]), form.window_beats()
    audit(request.staff, Action.VIEWED, examination)
    context = {
        "examination": examination,
        "form": form,
        "report": dynamics.report,
        "window": window,
        "moves": _navigation_links(span_s, dynamics.whole_s[1]),
        "charts": dynamics.sliding(span_s, window),
    }
    return render(request, "dynamics/sliding.html", context)


def _navigation_links(span_s: Span, end_s: float) -> list[tuple[str, int, int]]:
    """Return the name and range of each link that pans or zooms the charts, except those that would change nothing."""
    from_s, to_s = span_s
    length_s = to_s - from_s
    wanted = (
        (_("Earlier"), max(0, from_s - length_s), max(from_s, length_s)),
        (_("Later"), min(to_s, end_s - length_s), min(end_s, to_s + length_s)),
        (_("Closer"), from_s + length_s / 3, to_s - length_s / 3),
        (_("Wider"), max(0, from_s - length_s), min(end_s, to_s + length_s)),
        (_("Whole record"), 0, end_s),
    )
    return [
        (name, int(low), int(high + 0.999)) for name, low, high in wanted if abs(low - from_s) + abs(high - to_s) > 1
    ]


@require_role(*CLINICAL)
def smoothed(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = examination_or_404(request, id)
    if not _has_beats(examination):
        return redirect(examination)
    is_update = "HX-Request" in request.headers
    form = SmoothingForm(request.GET.dict(), [] if is_update else _comparison_choices(request, examination))
    form.is_valid()
    other = examination_or_404(request, form.cleaned_data["other"]) if form.cleaned_data.get("other") else None
    examinations = [examination, other] if other and _has_beats(other) else [examination]
    wholes = [smooth(_beats(one), form.number("slow_window"), form.number("middle_window")) for one in examinations]
    span_s = form.span_s(max(float(whole.times_s[-1]) for whole in wholes))
    # Dragging a slider asks many times a second, and is one viewing.
    if not is_update:
        audit(request.staff, Action.VIEWED, examination)
    if other in examinations and (not is_update or request.headers.get("HX-Trigger") == "id_other"):
        audit(request.staff, Action.VIEWED, examinations[-1])
    rows = list(_component_rows(form, [whole.between(*span_s) for whole in wholes], span_s))
    context = {"examination": examination, "examinations": examinations, "form": form, "rows": rows}
    return render(request, "dynamics/components.html" if is_update else "dynamics/smoothed.html", context)


def _has_beats(examination: Examination) -> bool:
    """Return whether the analysis is done and has any beats. A test that was stopped at once may have recorded none."""
    return examination.analysis.is_done and len(examination.analysis.marks) > 0


def _beats(examination: Examination) -> Beats:
    analysis = examination.analysis
    return Beats.of(analysis.recipe.prepare(examination.recording.record), analysis.marks)


def _comparison_choices(request: StaffRequest, examination: Examination) -> list[tuple[str, Any]]:
    """Return grouped choices of examinations to compare with: this person's others, and the clinic's latest."""
    done = (
        Examination.objects.visible_to(request.staff)
        .in_force()
        .filter(current__status=Status.DONE)
        .exclude(id=examination.id)
    )
    groups = {
        _("This person"): done.filter(patient=examination.patient),
        _("Other people"): done.exclude(patient=examination.patient),
    }

    def option(one: Examination) -> tuple[str, str]:
        moment = date_format(
            timezone.localtime(one.recorded_at), "DATETIME_FORMAT" if one.time_is_known else "DATE_FORMAT"
        )
        return str(one.id), f"{one.patient.full_name}, {moment}"

    return [(name, [option(one) for one in found.for_list()[:MAX_OFFERED]]) for name, found in groups.items()]


def _component_rows(form: SmoothingForm, shown: Sequence[Smoothed], span_s: Span) -> Iterator[dict[str, Any]]:
    names: dict[Component, str] = {
        "slow": _("Slow component"),
        "middle": _("Middle component"),
        "fast": _("Fast component"),
    }
    size = Size(720, 290) if len(shown) == 1 else Size(510, 170)
    for component, name in names.items():
        axis = charts.common_axis(component, shown, fitted=form.cleaned_data["fitted"])
        lag = form.number(f"{component}_lag")
        panels = [
            {
                "series": charts.intervalogram(name, component, one, span_s, axis, size),
                "portrait": charts.portrait(name, component, one, lag, axis, _PORTRAIT),
                "period_s": (period_s := one.period_s(lag)),
                "frequency_hz": period_s and 1 / period_s,
                "is_cut": charts.leaves_axis(component, one, axis),
            }
            for one in shown
        ]
        yield {"key": component, "name": name, "lag": lag, "panels": panels}
