"""The template tag that tells clinicians of the open questions from field trips."""

from uuid import UUID

from django import template

from patients.models import Staff
from screening.trips.models import Question

register = template.Library()


@register.inclusion_tag("trips/notice.html")
def trip_questions(staff: Staff, patient_id: UUID | None = None) -> dict[str, object]:
    questions = Question.objects.visible_to(staff).open()
    return {"count": (questions.filter(patient=patient_id) if patient_id else questions).count(), "person": patient_id}
