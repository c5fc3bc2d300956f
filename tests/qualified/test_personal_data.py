"""A qualified signature follows its document into a person's export."""

import pytest
from django.urls import reverse

from screening.personal_data.reassignment import move_examination
from screening.qualified.models import QualifiedSignature
from tests.clinic.clinic import settled
from tests.history.test_personal_data import exported
from tests.qualified import gost

pytestmark = gost.needs_engine


@pytest.fixture
def signature(clinic, pdf):
    made = gost.person().sign(pdf)
    gost.send(clinic.physician, reverse("qualified"), {"a.sig": made})
    return made


def test_the_export_holds_the_signature_beside_its_pdf(clinic, patient, document, signature):
    assert exported(clinic, patient).read(f"conclusions/{document.printed_code}.pdf.sig") == signature


def test_after_a_move_neither_person_gets_it(clinic, patient, document, signature):
    owner, examination = clinic.register("Owner"), settled(document.examination)
    move_examination(examination, owner, document.physician, "Wrong card", str(examination.current_id))
    for archive in (exported(clinic, patient), exported(clinic, owner)):
        assert signature not in map(archive.read, archive.namelist())
    assert QualifiedSignature.objects.exists()
