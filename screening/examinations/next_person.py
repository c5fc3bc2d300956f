"""The template tag that links from a new examination back to the list of people to examine."""

from datetime import timedelta

from django import template
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from patients.models import Staff
from screening.examinations.models import Examination

register = template.Library()
OFFERED_FOR = timedelta(hours=1)


@register.simple_tag
def next_person_url(examination: Examination, staff: Staff) -> str:
    """Return the URL of the list that the person came from, or "" if this user has not just made the examination."""
    if examination.created_by_id != staff.id or timezone.now() - examination.created_at > OFFERED_FOR:
        return ""
    if (live := getattr(examination, "live", None)) and live.next_url:
        return str(live.next_url)
    ordered = Q(examination=examination) | Q(examination=None, cancelled_at=None, purpose=examination.purpose)
    is_ordered = staff.organization.has_orders and examination.patient.orders.filter(ordered).exists()
    if examination.is_shift_check:
        return reverse("orders" if is_ordered else "shift-journal")
    days = (timezone.localdate(), timezone.localdate(examination.recorded_at))
    for entry in examination.patient.roster_entries.select_related("campaign").order_by("-campaign__starts_on"):
        if any(entry.campaign.starts_on <= day <= entry.campaign.ends_on for day in days):
            return reverse("worklist", args=[entry.campaign_id])
    return reverse("orders" if is_ordered else "patients")
