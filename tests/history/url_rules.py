from datetime import date

from patients.roles import Role
from tests.clinic.url_rules import ADMINISTRATOR, CLINICAL, PHYSICIAN, Rule, patient


def event(clinic):
    person, nurse = clinic.register(), clinic.staff[Role.OPERATOR]
    return [person.id, person.life_events.create(kind="job", text="x", first_day=date(2020, 1, 1), created_by=nurse).id]


def report(clinic):
    visit, physician = clinic.examine(), clinic.staff[Role.PHYSICIAN]
    document = visit.conclusions.create(
        kind="course", analysis=visit.analysis, physician=physician, particulars_json={}
    )
    return [visit.patient.course_reports.create(document=document, facts_json={}).id]


RULES = {
    "patient": Rule(CLINICAL, patient),
    "compare": Rule(CLINICAL, patient),
    "event-add": Rule(CLINICAL, patient),
    "event-edit": Rule(CLINICAL, event),
    "course-report": Rule(PHYSICIAN, patient),
    "course-report-dismiss": Rule(PHYSICIAN, report, "post"),
    "consent": Rule(CLINICAL, patient),
    "merge": Rule(PHYSICIAN, patient),
    "merge-confirm": Rule(PHYSICIAN, lambda clinic: [*patient(clinic), *patient(clinic)]),
    "personal-data": Rule(ADMINISTRATOR),
    "personal-data-person": Rule(ADMINISTRATOR, patient),
    "personal-data-export": Rule(ADMINISTRATOR, patient),
}
