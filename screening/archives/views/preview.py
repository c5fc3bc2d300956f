"""The page of one import: its progress, what importing would do, and the button that does it."""

from collections import Counter
from collections.abc import Iterator
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Sex
from patients.roles import CLINICAL, Role
from patients.views.shortcuts import page_of
from screening.archives import filing
from screening.archives.forms import ReadingForm
from screening.archives.models import ArchiveFile, ArchiveImport, BatchKind, FileState
from screening.archives.plan import Outcome, Plan, Step, plan_of
from screening.archives.views.access import archive_or_404, unless_closed
from screening.archives.views.sending import sending_context
from screening.campaigns.importing import PlanChangedError
from screening.campaigns.manifest import FIELDS
from screening.campaigns.optional_columns import OptionalColumns, set_offers
from screening.downloads import download
from screening.examinations.models import Examination, Posture
from screening.examinations.sorting import Sorting
from screening.examinations.standing_rules import RECENT_FOR
from screening.formatting import localized
from screening.jobs.base_model import PENDING, Status
from screening.spreadsheet import write_xlsx

_IN_THE_CLINIC = (FileState.FILED, FileState.KEPT, FileState.ANNULLED)
MAX_QUESTIONS = 5


@require_role(*CLINICAL)
def show(request: StaffRequest, id: UUID) -> HttpResponse:
    archive = archive_or_404(request, id)
    context = _progress(archive)
    if not context["working"]:
        context |= _preview(request, archive)
    audit(request.staff, Action.VIEWED, archive)
    return render(request, "archives/archive.html", context)


@require_role(*CLINICAL)
def progress(request: StaffRequest, id: UUID) -> HttpResponse:
    context = _progress(archive_or_404(request, id))
    return render(request, "archives/progress.html", context) if context["working"] else HttpResponseClientRefresh()


def _progress(archive: ArchiveImport) -> dict[str, Any]:
    """Return the kind of work that is under way, if any, and how many files are in each state."""
    working = archive.batches.filter(status__in=PENDING).values_list("kind", flat=True).first()
    states = Counter(dict(archive.files.values_list("state").annotate(Count("id"))))
    if working == BatchKind.READ:
        done, left = states[FileState.READ] + states[FileState.REFUSED], states[FileState.UNREAD]
    elif working == BatchKind.FILE:
        done, left = states[FileState.FILED], states[FileState.QUEUED]
    else:
        done, left = 0, states[FileState.FILED]
    return {
        "archive": archive,
        "working": working,
        "states": dict(states),
        "done": done,
        "left": left,
        "total": done + left,
    }


def _preview(request: StaffRequest, archive: ArchiveImport) -> dict[str, Any]:
    plan, sorting = plan_of(archive), Sorting.of(request)
    filed = archive.files.filter(state__in=_IN_THE_CLINIC)
    examinations = Examination.objects.visible_to(request.staff).filter(id__in=filed.values("examination"))
    identified = [person for person in plan.people if person.card]
    lists: dict[str, tuple[str, Any]] = {
        "asked": (_("People in question"), plan.asked),
        "undated": (_("Waiting for a date"), plan.undated),
        "problems": (_("Problems"), plan.having(Outcome.PROBLEM)),
        "missing": (_("Missing files"), plan.having(Outcome.MISSING)),
        "ready": (_("Ready to import"), sorted(plan.having(Outcome.READY), key=lambda step: not step.remarks)),
        "people": (_("People found and new"), sorted(identified, key=lambda person: not person.lookalike)),
        "repeats": (_("Repeats"), plan.having(Outcome.REPEATED)),
        "unlisted": (_("Unlisted files"), plan.unlisted),
        "imported": (_("Examinations"), sorting.apply(examinations.for_list())),
    }
    totals = examinations.aggregate(all=Count("id"), queued=Count("id", filter=Q(awaits_physician=True)))
    counted = (
        (name, title, totals["all"] if name == "imported" else len(rows)) for name, (title, rows) in lists.items()
    )
    tabs = [tab for tab in counted if tab[2]]
    names = [name for name, _title, _count in tabs]
    shown = request.GET.get("show") if request.GET.get("show") in names else next(iter(names), "")
    reading, together = archive.reading, plan.completed_together
    unread = reading.unread if reading else ()
    return {
        "plan": plan,
        "counts": plan.counts,
        "tabs": tabs,
        "shown": shown,
        "sorting": sorting,
        "page": page_of(request, lists[shown][1]) if shown else None,
        "imported": totals,
        "grave": examinations.grave_in_archive().count(),
        "recent_days": RECENT_FOR.days,
        "failed": archive.batches.filter(status=Status.FAILED).first(),
        "reading": reading,
        "unread": unread,
        "set_offers": set_offers(unread, request.staff.organization.ready_sets),
        "may_switch": request.staff.holds(Role.ADMINISTRATOR),
        "completed_cards": sum(bool(each.added) for card, each in plan.additions.items() if not card._state.adding),
        "with_remarks": sum(bool(step.remarks) for step in plan.having(Outcome.READY)),
        "reading_form": ReadingForm(None, archive=archive, staff=request.staff),
        "has_open_question": not plan.steps or (reading and any(each.answer is None for each in reading.questions)),
        "reader_questions": _reader_questions(plan),
        "suggested": sum(bool(person.suggested) for person in plan.asked),
        "incomplete": len(together),
        "nameless": any(not person.named.birth_date for person in together),
        "dateless": sum(step.has_no_date for step in plan.steps),
        "sexes": Sex.choices,
        **sending_context(),
    }


def _reader_questions(plan: Plan) -> list[tuple[ArchiveFile, int]]:
    """Return a file for each of the commonest questions of the reader, with the number of files that raise it."""
    asking = [step.file for step in plan.steps if step.file and step.file.question_json]
    examples = {repr(file.question_json): file for file in asking}
    counts = Counter(repr(file.question_json) for file in asking)
    return [(examples[question], count) for question, count in counts.most_common(MAX_QUESTIONS)]


@require_role(*CLINICAL)
@require_POST
@unless_closed
def start(request: StaffRequest, id: UUID) -> HttpResponse:
    archive = archive_or_404(request, id)
    if "retry" in request.POST:
        for batch in archive.batches.filter(status=Status.FAILED):
            batch.retry()
        return redirect(archive)
    try:
        filing.start(archive, request.staff, request.POST.get("seen") or "unseen")
    except PlanChangedError:
        messages.error(request, _("The import or a card has changed, so nothing more was imported. Look at it again."))
    return redirect(archive)


@require_role(*CLINICAL)
def as_manifest(request: StaffRequest, id: UUID) -> HttpResponse:
    """Give the rows that wait as a manifest, to be completed in a spreadsheet and sent back."""
    archive = archive_or_404(request, id)
    audit(request.staff, Action.EXPORTED, archive)
    return download(
        write_xlsx({_("Manifest"): _manifest_rows(plan_of(archive), OptionalColumns.of(archive.organization))}),
        "manifest.xlsx",
    )


def _manifest_rows(plan: Plan, optional: OptionalColumns) -> Iterator[list[object]]:
    """Yield the titles and the rows, without the optional columns that are empty.

    What was not understood stays open: sent back unchanged, the sheet makes no row ready.
    """
    waiting = (step for step in plan.steps if step.outcome != Outcome.REPEATED)
    rows = [_cells(step) | optional.cells_by_title(step.row.entry.details) for step in waiting]
    rows += [{"file": file.path} for file in plan.unlisted]
    needed = ("file", "last_name", "first_name", "middle_name", "number", "birth_date", "sex", "date")
    fields = list(dict.fromkeys([*needed, *(name for row in rows for name, value in row.items() if value)]))
    fields = [*(name for name in fields if name != "problem"), "problem"]
    yield [localized(FIELDS[name]) if name in FIELDS else name for name in fields]
    yield from ([row.get(name) for name in fields] for row in rows)


def _cells(step: Step) -> dict[str, object]:
    entry, person, when = step.row.entry, step.row.person, step.when
    moment = timezone.localtime(when.at) if when and when.time_is_known else None
    unclear = " | ".join(f"{day:%d.%m.%Y}" for day in entry.possible_days) or _("unreadable") * entry.has_unusable_date
    # A missing file is noticed again by itself.
    problems = [] if step.outcome == Outcome.MISSING and len(entry.problems) < 2 else entry.problems
    same = ("last_name", "first_name", "middle_name", "number", "age", "employer", "department")
    return {
        "file": step.row.path or entry.file,
        **{name: getattr(person, name) for name in same},
        "birth_date": person.birth_date or person.birth_year,
        "sex": person.sex and str(Sex(person.sex).label),
        "date": when.day if when else step.row.day or entry.day or unclear,
        "problem": " ".join([*map(localized, problems), entry.text]) if problems else "",
        "time": f"{time:%H:%M:%S}" if (time := moment or entry.time) else "",
        "posture": entry.posture and str(Posture(entry.posture).label),
        "systolic": entry.systolic_mmhg,
        "diastolic": entry.diastolic_mmhg,
        "height": entry.height_cm,
        "weight": entry.weight_kg,
        **{
            name: getattr(entry, name)
            for name in ("medication", "complaints", "device", "group", "visit", "conclusion")
        },
    }
