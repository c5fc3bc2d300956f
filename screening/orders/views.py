"""The worklist of orders, and the page that cancels one."""

from dataclasses import dataclass
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models.functions import Coalesce, TruncDate
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import CLINICAL
from patients.views.shortcuts import page_of, posted
from screening.examinations.models import Examination
from screening.live.models import LiveRecording
from screening.orders import placing
from screening.orders.fulfilment import attempts_at, is_on_time
from screening.orders.models import IS_OPEN, Order, is_missed

PARTS = {"due": _("Due now"), "later": _("For a later day"), "closed": pgettext_lazy("orders", "Closed")}


class CancelForm(forms.Form):
    reason = forms.CharField(
        label=_("Why the order is cancelled"),
        max_length=300,
        help_text=_("The system that placed the order can read this."),
        widget=forms.TextInput({"autofocus": True}),
    )


@dataclass(frozen=True)
class WorklistRow:
    order: Order
    attempt: Examination | None
    """The latest examination for an open order: it is being analysed, or must be repeated."""
    is_recording: bool

    @property
    def is_today_on_time(self) -> bool:
        """Whether a recording that is made now would count."""
        now = timezone.now()
        return is_on_time(self.order, Examination(recorded_at=now, created_at=now))


@require_role(*CLINICAL)
def worklist(request: StaffRequest) -> HttpResponse:
    """List the orders of one part. A search finds open orders of any day, or else closed ones in their part."""
    query, part = request.GET.get("q", "").replace("\0", "").strip(), request.GET.get("part", "")
    part = part if part in PARTS else "due"
    visible = Order.objects.visible_to(request.staff).select_related("patient", "examination", "cancelled_by")
    waiting = visible.with_status("open").order_by(Coalesce("wanted_on", TruncDate("placed_at")), "placed_at", "id")
    today = timezone.localdate()
    parts = {
        "due": waiting.exclude(wanted_on__gt=today),
        "later": waiting.filter(wanted_on__gt=today),
        "closed": visible.filter(~IS_OPEN | is_missed()),
    }
    listed = parts[part]
    if query:
        listed = listed if part == "closed" else waiting
        people = Patient.objects.visible_to(request.staff).matching(query)
        listed = listed.filter(number=query) | listed.filter(patient__in=people)
    page = page_of(request, listed)
    attempts = attempts_at([order for order in page if order.status == "open"])
    running = LiveRecording.objects.running().filter(patient__in=[order.patient_id for order in page])
    recording = set(running.values_list("patient", flat=True))
    rows = [
        WorklistRow(order, next(reversed(attempts.get(order.id, [])), None), order.patient_id in recording)
        for order in page
    ]
    if "HX-Request" not in request.headers:
        audit(request.staff, Action.LISTED, Order)
    tabs = [(name, label, None if name == "closed" else parts[name].count()) for name, label in PARTS.items()]
    context = {"page": page, "rows": rows, "query": query, "part": part, "tabs": tabs}
    return render(request, "orders/worklist.html", context)


@require_role(*CLINICAL)
def cancel(request: StaffRequest, id: UUID) -> HttpResponse:
    order = get_object_or_404(Order.objects.visible_to(request.staff), id=id)
    form = CancelForm(posted(request))
    if form.is_valid() and not order.cancelled_at:
        try:
            placing.cancel(order, request.staff, form.cleaned_data["reason"])
            messages.success(request, gettext("The order is cancelled."))
        except placing.OrderError as error:
            messages.error(request, str(error))
        return redirect("orders")
    audit(request.staff, Action.VIEWED, order)
    return render(request, "orders/cancel.html", {"form": form, "order": order})
