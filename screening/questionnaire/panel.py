"""The template tags that put the questionnaire on the monitor's page, and its link on other pages."""

from typing import Any

from django import template
from django.http import QueryDict

from patients.models import Patient
from screening.examinations.models import Examination, Purpose
from screening.questionnaire.answers import answers_of, questions_for, recent_questionnaires
from screening.questionnaire.forms import NurseForm
from screening.questionnaire.models import Questionnaire

register = template.Library()


def current_questionnaire(patient: Patient, purpose: str, examination: Examination | None = None) -> Questionnaire:
    """Return the examination's questionnaire, or the one that waits for the next recording, or else an unsaved one."""
    recent = patient.questionnaires.all() if examination else recent_questionnaires(patient, purpose)
    found = recent.filter(examination=examination).last()
    return found or Questionnaire(patient=patient, purpose=purpose, examination=examination)


def panel_context(questionnaire: Questionnaire, posted: QueryDict | None = None) -> dict[str, Any]:
    """Return what `questionnaire/panel.html` shows, which is nothing if no question is asked."""
    patient = questionnaire.patient
    if not (fields := questions_for(patient, questionnaire.purpose)):
        return {}
    answers = answers_of(questionnaire, fields)
    earlier = None if answers or posted or questionnaire.examination_id else last_answered(questionnaire)
    return {"questionnaire": questionnaire, "questions": NurseForm(posted, fields, answers), "earlier": earlier}


def last_answered(questionnaire: Questionnaire) -> Questionnaire | None:
    """Return the person's recent questionnaire that an examination has taken, whose answers suit a repeated record."""
    recent = recent_questionnaires(questionnaire.patient, questionnaire.purpose)
    return recent.filter(examination__patient=questionnaire.patient, examination__annulled_at=None).last()


@register.inclusion_tag("questionnaire/panel.html", takes_context=True)
def questionnaire_panel(context: template.Context, patient: Patient, purpose: str) -> dict[str, Any]:
    if not questions_for(patient, purpose):
        return {}
    return panel_context(current_questionnaire(patient, purpose)) | {"csrf_token": context.get("csrf_token")}


@register.inclusion_tag("questionnaire/link.html")
def questionnaire_link(patient: Patient, purpose: str, examination: Examination | None = None) -> dict[str, Any]:
    """Show a link to the questionnaire's page, and say so if answers wait for the next recording."""
    purpose = purpose or Purpose.SCREENING
    if not questions_for(patient, purpose):
        return {}
    waiting = None if examination else current_questionnaire(patient, purpose)
    return {"patient": patient, "purpose": purpose, "examination": examination, "waiting": waiting}
