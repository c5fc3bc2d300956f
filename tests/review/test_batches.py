import io
import zipfile

import pypdf
import pytest
from django.urls import reverse

from screening.conclusions.models import Conclusion
from screening.conclusions.verification import open_signed
from screening.examinations.models import Analysis, Urgency
from screening.jobs.sweep import run_queued_jobs
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import PASSPHRASE, rr_file, text_of

pytestmark = pytest.mark.usefixtures("blank_pdfs")


def prepare(clinic, *examinations):
    assert clinic.key
    url = clinic.physician.post(
        "/to-sign/greens/", {"reviewed": [each.current_id for each in examinations], "text": "Fit."}
    ).url
    run_queued_jobs()
    return url


def sign(clinic, url, passphrase=PASSPHRASE):
    return text_of(clinic.physician.post(url, {"passphrase": passphrase}, follow=True))


def signed():
    return sorted(Conclusion.objects.exclude(signed_at=None).values_list("examination__patient__last_name", flat=True))


def test_one_passphrase_signs_the_ticked_greens_and_nothing_else(clinic):
    first, second, _unticked, alert = (clinic.examine(clinic.register(name)) for name in "ABCD")
    Analysis.objects.filter(id=alert.current_id).update(urgency=Urgency.ALERT)
    yellow = clinic.examine(clinic.register("E"), rr_file("yellow"))
    url = prepare(clinic, first, second, alert, yellow)
    assert ("passphrase is wrong" in sign(clinic, url, "wrong"), signed()) == (True, [])
    assert ("Signed: 2 of 2" in sign(clinic, url), signed()) == (True, ["A", "B"])


def test_a_green_with_something_to_note_is_not_ticked_for_the_physician(clinic):
    plain, complaining = clinic.examine(), clinic.examine(complaints="Chest pain")
    page = text_of(clinic.physician.get("/to-sign/greens/"))
    assert f'{plain.current_id}.0" aria-label="Ёлкин Пётр" checked' in page
    assert f'{complaining.current_id}.0" aria-label="Ёлкин Пётр">' in page
    assert "Chest pain" in page


def test_one_that_changes_while_the_batch_waits_is_left_and_named(clinic):
    kept, changed = (clinic.examine(clinic.register(name)) for name in "AB")
    url = prepare(clinic, kept, changed)
    clinic.operator.post(reverse("examination-again", args=[changed.id]), {"analysis": changed.current_id})
    assert ("analysed again after you prepared" in sign(clinic, url), signed()) == (True, ["A"])


def test_a_campaigns_standing_conclusions_download_as_a_zip_or_one_file(clinic):
    campaign = new_campaign(clinic)
    first, second = (clinic.examine(enrol(clinic, campaign, name).patient) for name in ("../A", "B"))
    for examination in (first, second, clinic.examine()):
        clinic.sign(examination)
    correction = clinic.sign(first, reason="A slip")
    get = lambda kind: io.BytesIO(clinic.physician.get(reverse("campaign-bundle", args=[campaign.id, kind])).content)  # noqa: E731
    archive = zipfile.ZipFile(get("zip"))
    assert (len(archive.namelist()), archive.namelist()[0]) == (2, f"A Пётр {correction.printed_code}.pdf")
    assert open_signed(archive.read(archive.namelist()[0]), []).signer
    assert len(pypdf.PdfReader(get("pdf")).pages) == 4


def test_a_batch_that_could_not_be_rendered_says_why_instead_of_offering_to_sign(clinic, examination, monkeypatch):
    monkeypatch.setattr("screening.conclusions.issuing.render", lambda job: 1 / 0)
    url = prepare(clinic, examination)
    assert clinic.physician.get(f"{url}progress/")["HX-Refresh"] == "true"
    page = text_of(clinic.physician.get(url))
    assert ("ZeroDivisionError" in page, "Back to the queue" in page, "Sign all" in page) == (True, True, False)
