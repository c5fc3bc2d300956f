"""The list of people who are due for a periodic examination, on screen and for printing."""

from datetime import timedelta

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import CLINICAL
from patients.views.shortcuts import page_of, posted
from screening.occupational.filters import JournalFilter
from screening.occupational.forms import ScheduleForm
from screening.occupational.models import Schedule
from screening.occupational.people_due import due_by, due_rows, listed_ids_and_total

NOTICE = timedelta(days=30)


@require_role(*CLINICAL)
def due(request: StaffRequest, *, printed: bool = False) -> HttpResponse:
    """List an employer's people who are due. A physician's post sets the employer's interval."""
    if request.method == "POST" and not request.staff.is_physician:
        raise PermissionDenied
    chosen = JournalFilter.of(request.GET.dict(), request.staff, timezone.localdate() + NOTICE, needs_employer=True)
    if not chosen.employer:
        return render(request, "occupational/due.html")
    chosen.form.fields["day"].label = _("Due by")
    schedules = Schedule.objects.visible_to(request.staff).filter(employer=chosen.employer)
    schedule = schedules.first() or Schedule(employer=chosen.employer)
    months = schedule.months
    form = ScheduleForm(posted(request), instance=schedule)
    if form.is_valid():
        audit(request.staff, Action.CHANGED, form.save())
        messages.success(request, _("The interval is saved."))
        return redirect(request.get_full_path())
    people = Patient.objects.visible_to(request.staff).filter(employer=chosen.employer)
    people = people.filter(department=chosen.department) if chosen.department else people
    ids, total = listed_ids_and_total(due_by(people, months, chosen.day))
    page = page_of(request, ids)
    rows = due_rows(ids if printed else list(page), months)
    audit(request.staff, Action.LISTED, Patient)
    context = {"chosen": chosen, "form": form, "months": months, "page": page, "rows": rows, "total": total}
    return render(request, "occupational/due_print.html" if printed else "occupational/due.html", context)
