import io
import shutil
import subprocess

import pypdf
import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse

from analysis.text import Text
from patients.models import AuditEvent
from screening.conclusions import issuing
from screening.conclusions.translations import prepare_translation
from screening.stationery.letterheads import letterhead_of
from screening.stationery.models import Logo
from tests.campaigns.url_rules import campaign
from tests.clinic.clinic import rr_file, text_of
from tests.clinic.test_pdf import pages
from tests.stationery.papers import BLUE, LETTERHEAD, give_letterhead, logo, opened, save

BODY = {"systolic_mmhg": 120, "diastolic_mmhg": 80, "height_cm": 180, "weight_kg": 80, "posture": "seated"}
TEXT = (
    "Жалоб нет. Запись сделана после ночной смены, чем и объясняется учащение пульса. Объективно без особенностей, "
    "ЭКГ покоя в норме. К работе допущен без ограничений. Повторить обследование после отдыха, через месяц."
)


def logo_colour(pdf):
    (image,) = pypdf.PdfReader(io.BytesIO(bytes(pdf))).pages[0].images
    return image.image.getpixel((20, 110))


@pytest.fixture
def usual(clinic, settings):
    """A red examination of a person with a long name, an employer and an earlier visit, at a clinic's letterhead."""
    settings.PUBLIC_URL = "https://clinic.example"
    give_letterhead(clinic)
    physician = clinic.staff["physician"]
    physician.full_name = "Преображенская-Константинопольская Александра Владиславовна"
    physician.position = "врач функциональной диагностики"
    physician.save()
    name = {"last_name": "Воскресенский-Благовещенский", "first_name": "Константин", "middle_name": "Александрович"}
    patient = clinic.register(**name, language="ru", employer=clinic.employer)
    clinic.examine(patient, **BODY)
    return clinic.examine(patient, rr_file("red"), complaints="Усталость", medication="бисопролол 5 мг", **BODY)


def test_a_usual_conclusion_and_its_translation_are_two_pages_each(clinic, usual):
    reason = "Запись после ночной смены; при осмотре и на ЭКГ отклонений нет."
    original = clinic.sign(usual, TEXT, final_class="yellow", class_reason=reason)
    first, second = pages(original.file.content)
    head = [LETTERHEAD[field] for field in ("name_ru", "address_ru", "telephone", "licence_ru")]
    in_order = [*head, "Жёлтая зона", reason, "Красная зона", TEXT, "врач функциональной диагностики", "М.П."]
    places = [first.index(part) for part in in_order]
    assert places == sorted(places)
    assert "Динамика с прошлого обследования" in second

    save(clinic.administrator, "letterhead", name_en="Renamed", new_logo=logo("red"))
    translation = clinic.sign_draft(prepare_translation(original, clinic.staff["physician"]))
    first, _ = pages(translation.file.content)
    for part in (LETTERHEAD["name_en"], LETTERHEAD["licence_ru"], f"translation of document {original.printed_code}"):
        assert part in first
    assert logo_colour(translation.file.content) == pytest.approx(BLUE, abs=5)


def test_a_usual_conclusion_with_no_class_is_two_pages_and_asks_for_no_interpolation(clinic, usual):
    reader = pypdf.PdfReader(io.BytesIO(bytes(clinic.sign(usual, TEXT).file.content)))
    assert (len(reader.pages), reader.metadata.title) == (2, "Заключение по вариабельности сердечного ритма")
    (image,) = reader.pages[0].images
    assert not image.indirect_reference.get_object()["/Interpolate"].value, "ISO 19005-3, 6.2.8 forbids it"


@pytest.mark.skipif(not shutil.which("verapdf"), reason="veraPDF is not on the path")
def test_verapdf_passes_a_signed_conclusion_as_pdf_a_3b(clinic, usual, tmp_path):
    path = tmp_path / "signed.pdf"
    path.write_bytes(clinic.sign(usual, TEXT, final_class="yellow", class_reason="Осмотрен").file.content)
    report = subprocess.run(["verapdf", "-f", "3b", "--format", "text", "-v", path], capture_output=True, text=True)
    assert report.stdout.startswith("PASS"), report.stdout


def test_the_letterhead_stays_text_on_the_sample_and_heads_a_campaigns_summary(clinic):
    name = '</title><img src="file:///x"> {{ 1 }} & Co'
    save(clinic.administrator, "letterhead", name_ru=name, address_en="1 Main\r\n Street", new_logo=logo())
    for address in (reverse("letterhead-sample"), reverse("campaign-pdf", args=campaign(clinic))):
        pdf = clinic.administrator.get(address).content
        assert f"{name} 1 Main Street" in pages(pdf)[0]
        assert logo_colour(pdf) == pytest.approx(BLUE, abs=5)
    assert 'file:///x"' not in text_of(clinic.administrator.get(reverse("letterhead")))


def test_a_letterhead_is_one_clinics_and_is_gone_once_emptied(clinic, other_clinic):
    save(clinic.administrator, "letterhead", name_ru="Больница", new_logo=logo())
    assert letterhead_of(clinic.organization.id).name == Text("Больница", "Больница")
    assert letterhead_of(other_clinic.organization.id) is None
    save(clinic.administrator, "letterhead", name_ru="", remove_logo="on")
    assert letterhead_of(clinic.organization.id) is None
    assert AuditEvent.objects.filter(subject="clinicletterhead", action="changed").count() == 2
    with pytest.raises(IntegrityError, match="frozen"), transaction.atomic():
        Logo.objects.update(jpeg=b"")


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"new_logo": b"<svg/>"}, "An SVG drawing"),
        ({"new_logo": logo(), "name_en": "x" * 301}, "at most 300 characters"),
        ({"new_logo": logo(), "name_en": "x" * 301}, "choose the logo again"),
    ],
    ids=["logo", "length", "lost file"],
)
def test_a_refusal_names_its_cause_and_keeps_what_was_typed(clinic, changes, said):
    answer = text_of(save(clinic.administrator, "letterhead", name_ru="Больница", **changes))
    assert said in answer
    assert "Больница" in answer
    assert (letterhead_of(clinic.organization.id), Logo.objects.count()) == (None, 0)


@pytest.mark.parametrize("colleagues", [{"telephone": "03"}, {"new_logo": logo("red")}], ids=["text", "logo"])
def test_a_stale_page_overwrites_nothing_until_it_is_sent_again(clinic, colleagues):
    stale = opened(clinic.administrator, "letterhead")
    save(clinic.administrator, "letterhead", **colleagues)
    theirs = letterhead_of(clinic.organization.id)
    answer = save(clinic.administrator, "letterhead", stale, name_ru="Больница", remove_logo="on")
    assert "A colleague has just set this value" in text_of(answer)
    assert letterhead_of(clinic.organization.id) == theirs
    shown = {field.name: field.value() for field in answer.context["form"] if field.value()}
    save(clinic.administrator, "letterhead", shown)
    assert letterhead_of(clinic.organization.id).name.ru == "Больница"


@pytest.mark.usefixtures("blank_pdfs")
def test_a_new_letterhead_stops_a_draft_and_leaves_a_signed_conclusion_valid(clinic, examination):
    signed, draft = clinic.sign(examination), clinic.prepare(clinic.examine(content=rr_file(seed=1)))
    give_letterhead(clinic)
    assert signed.is_valid
    assert "Prepare it again" in issuing.obstacle_to_signing(draft)
