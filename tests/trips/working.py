"""What people do at the clinic or on a laptop, through the real pages where there is a form."""

from django.urls import reverse

from patients.models import Patient
from patients.roles import Role
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Cause, Examination
from screening.personal_data import erasure, merging
from screening.personal_data.reassignment import move_examination
from screening.review.annulment_and_review import annul
from screening.trips.models import Question
from tests.clinic.clinic import settled
from tests.promises.tabs import Tab, page


def fresh(row):
    return type(row).objects.get(pk=row.pk)


def save(tab, label="Save", **typed):
    after = tab.press(label, **typed)
    assert after.response.redirect_chain, after.text
    return after


def edit_card(clinic, card, **typed):
    save(page(clinic.operator, "patient-edit", card), another_person="on", **typed)


def register(clinic, last_name, **typed):
    usual = {"first_name": "Иван", "birth_date": "1985-05-05", "sex": "M", "employer": clinic.employer.id}
    after = save(
        page(clinic.operator, "patient-register"), "", last_name=last_name, another_person="on", **usual | typed
    )
    return Patient.objects.get(id=after.response.resolver_match.kwargs["id"])


def edit_details(clinic, examination, **typed):
    save(page(clinic.operator, "examination-details", examination), **typed)
    return settled(examination)


def edit_record(clinic, examination, role=Role.OPERATOR, **changes):
    request_analysis(fresh(examination), Cause.EDITED, clinic.staff[role], **changes)
    return settled(examination)


def decide(clinic, check, outcome, note):
    typed = {"systolic_mmhg": 120, "diastolic_mmhg": 80, "outcome": outcome, "note": note}
    answer = clinic.operator.post(
        reverse("shift-decision", args=[check.id]), typed | {"seen": settled(check).revision_token}
    )
    assert answer.status_code == 302
    settled(check)


def annul_it(clinic, examination, reason="A mistake"):
    annul(fresh(examination), clinic.staff[Role.PHYSICIAN], reason, fresh(examination).revision_token)


def move(clinic, examination, card):
    examination = Examination.objects.get(id=examination.id)
    move_examination(examination, card, clinic.staff[Role.PHYSICIAN], "Wrong person", str(examination.current_id))
    return settled(examination)


def merge_cards(clinic, kept, duplicate):
    kept, duplicate = fresh(kept), fresh(duplicate)
    merging.merge(kept, duplicate, clinic.staff[Role.OPERATOR], merging.merge_token(kept, duplicate))


def erase(clinic, card):
    seen = erasure.ErasureSummary.of(card).revision_token
    return erasure.erase(fresh(card), clinic.staff[Role.ADMINISTRATOR], seen, with_conclusions=True)


def open_kinds():
    return sorted(Question.objects.open().values_list("kind", flat=True))


def questions_page(client):
    return Tab(client, reverse("trip-questions"))
