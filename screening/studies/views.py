"""The page of a study, and its documents."""

from typing import TYPE_CHECKING, Any

from django.contrib import messages
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from screening.downloads import download
from screening.examinations.models import Examination
from screening.studies.entries import read_entries
from screening.studies.levels import levels_of
from screening.studies.question import MAX_LEVELS, QuestionForm, StudyError, percentile_of
from screening.studies.sample import REASONS, draw_sample
from screening.table.columns import catalogue
from screening.table.selection import Selection, SelectionError, parameters

if TYPE_CHECKING:
    from screening.studies.paper import Paper

MAX_NAMED = 300
"""The examinations that the page lists under one reason."""


@require_role(Role.PHYSICIAN)
def study(request: StaffRequest) -> HttpResponse:
    context = _work_out(request)
    if "available" in context:
        audit(request.staff, Action.STUDIED, Examination)
    if paper := context.get("paper"):
        context |= _links(request, paper)
    return render(request, "studies/study.html", context)


@require_role(Role.PHYSICIAN)
def document(request: StaffRequest) -> HttpResponse:
    """Deliver the tables that the page showed. If the data have changed since, show the page again."""
    from screening.studies.documents import as_docx, as_xlsx

    kind = request.GET.get("format", "docx")
    if not (write := {"docx": as_docx, "xlsx": as_xlsx}.get(kind)):
        raise Http404
    paper = _work_out(request).get("paper")
    if not paper or paper.study.fingerprint != request.GET.get("seen"):
        messages.error(request, _("The data have changed since you saw the table. Check it, and download it again."))
        return redirect(f"{reverse('study')}?{_query(request, seen=[], format=[])}")
    response = download(write(paper), f"study-{timezone.localdate()}-{paper.study.fingerprint[:6]}.{kind}")
    audit(request.staff, Action.EXPORTED_STUDY, Examination)
    return response


def _work_out(request: StaffRequest) -> dict[str, Any]:
    """Return the page's context as far as the study gets: a `paper`, or else a `problem` or the form's errors."""
    # Imported here, because SciPy's statistics take a second to load.
    from screening.studies.paper import Paper
    from screening.studies.results import FEWEST_PEOPLE, run_study

    form = QuestionForm(catalogue(request.staff.organization), parameters(request.GET))
    context: dict[str, Any] = {"form": form, "most_named": MAX_NAMED}
    try:
        context["selection"] = selection = Selection.of(request.staff, request.GET)
        context["filters"] = selection.describe(names=True)
        if not form.is_valid():
            return context
        question = form.question(selection)
        entries = read_entries(selection, question)
        context["available"] = available = levels_of(entries, question)
        context["slots"] = _slots(question.levels, len(available))
        sample = draw_sample(entries, available, question)
    except (SelectionError, StudyError) as error:
        return context | {"problem": str(error)}
    found = run_study(question, sample)
    context |= {
        "study": found,
        "slots": _slots(tuple(level.key for level in sample.levels), len(available)),
        "left_out": [(REASONS[reason], its) for reason, its in sample.left_out.items()],
    }
    if small := [level.name for level in sample.levels if len(level.entries) < FEWEST_PEOPLE]:
        message = _("Fewer than two people count in: %(names)s. See who was left out, or choose other levels.")
        return context | {"problem": message % {"names": "; ".join(small)}}
    if not found.compared:
        reasons = dict.fromkeys(result.why_lacking for result in found.results)
        return context | {"problem": " ".join([_("Too few people have values of these indices."), *reasons])}
    return context | {"paper": Paper(found, selection)}


def _slots(chosen: tuple[str, ...], available: int) -> list[str]:
    """Return the key to show in each of the page's lists of levels, which is empty in a spare one."""
    return [*chosen, *[""] * MAX_LEVELS][: min(available, MAX_LEVELS)]


def _links(request: StaffRequest, paper: "Paper") -> dict[str, Any]:
    from screening.studies.cautions import differs_in_age_or_sex

    question, entries = paper.study.question, paper.study.sample.entries
    known = catalogue(request.staff.organization)
    can_use_percentiles = any(percentile_of(column, known) for column in question.indices) and any(
        not entry.obstacles for entry in entries
    )
    offer = can_use_percentiles and differs_in_age_or_sex(paper.study)
    return {
        "download_query": _query(request, seen=[paper.study.fingerprint]),
        "percentiles_query": _query(request, percentiles=["on"]) if offer else "",
    }


def _query(request: StaffRequest, **changes: list[str]) -> str:
    query: QueryDict = request.GET.copy()
    for name, values in changes.items():
        query.setlist(name, values)
    return query.urlencode()
