"""Extra fields on paper: the conclusion and its translation, the report on a course, the sheet and the consent form."""

import io
from datetime import timedelta

import pypdf
import pytest
from django.urls import reverse
from django.utils import timezone

from analysis.assessment.wording import ADVICE
from patients.roles import Role
from screening.api.fhir.report import bundle
from screening.conclusions import issuing
from screening.fields.ready_sets import OCCUPATIONAL, QUESTIONNAIRE, switch
from screening.handouts.consent_forms import WantedForm, forms_html
from screening.handouts.models import ConsentWording
from screening.handouts.sheet import Sheet
from screening.handouts.sheet_pdf import sheet_html
from screening.jobs.sweep import run_queued_jobs
from tests.clinic.clinic import rr_file, settled
from tests.fields.making import add_field, record
from tests.promises.tabs import page

CAUTION = "The conditions of the record were not met, which may affect the result. Meal: Just now."


def pages_of(pdf):
    return [" ".join(one.extract_text().split()) for one in pypdf.PdfReader(io.BytesIO(bytes(pdf))).pages]


def draft(clinic, examination, text=""):
    return pages_of(issuing.draft_pdf(settled(examination), clinic.staff[Role.PHYSICIAN], text))


@pytest.fixture
def examination(clinic):
    own = clinic.organization
    add_field(own, "trade")
    add_field(own, "locker", is_printed=False)
    add_field(own, "glucose", "number", "examination", unit_en="mmol/L", unit_ru="ммоль/л", usual_high=6)
    meal = {"choices": ["Just now", "Long ago"], "unusual_codes": ["Just now"]}
    add_field(own, "meal", "choice", "examination", is_condition=True, is_printed=False, **meal)
    examination = clinic.examine()
    record(examination.patient, trade="Welder <b>&", locker="Ninety")
    record(examination, glucose="7,5", meal="Just now")
    return examination


def test_a_conclusion_prints_the_printed_fields_and_any_broken_condition(clinic, examination):
    conclusion = clinic.sign(examination)
    first, second = pages_of(conclusion.file.content)
    for words in ("Trade: Welder <b>&", "Glucose: 7.5 mmol/L (not usual)", CAUTION, "GREEN"):
        assert words in first
    attached = b"".join(file for (file,) in pypdf.PdfReader(io.BytesIO(conclusion.file.content)).attachments.values())
    assert "Ninety" not in f"{first} {second} {conclusion.particulars_json} {attached!r}"


@pytest.mark.parametrize(("symptom", "is_warned"), [("chest_pain", True), ("none", False)])
def test_a_green_with_an_unusual_answer_names_it_and_does_not_say_that_all_is_well(clinic, symptom, is_warned):
    switch(clinic.organization, QUESTIONNAIRE, on=True)
    examination = clinic.examine()
    record(examination, symptoms=symptom)
    assert clinic.key
    tab = page(clinic.physician, "examination", examination)
    exported = clinic.physician.get(reverse("examination-export", args=[examination.id, "csv"])).content.decode()
    warning = "is for a physician to judge. Complaints in the last month: chest pain."
    fhir = str(bundle(settled(examination)))
    for text in (tab.text, tab.press("Go on").text, draft(clinic, examination)[0], exported, fhir):
        assert (warning in text, ADVICE["green"].en in text) == (is_warned, not is_warned)


@pytest.mark.parametrize("language", ["ru", "en"])
def test_the_occupational_set_and_a_whole_questionnaire_leave_two_pages(clinic, language):
    for name in (OCCUPATIONAL, QUESTIONNAIRE):
        switch(clinic.organization, name, on=True)
    person = clinic.register("Константинопольский", "Александр", language=language, employer=clinic.employer)
    earlier = timezone.now() - timedelta(days=300)
    clinic.examine(person, rr_file(seed=5), posture="seated", recorded_at=earlier)
    details = {"systolic_mmhg": 130, "diastolic_mmhg": 85, "height_cm": 180, "weight_kg": 82, "device": "Polar H10"}
    examination = clinic.examine(person, rr_file("yellow"), posture="seated", complaints="Головная боль", **details)
    hazards = "Шум; Вибрация локальная; Сварочные аэрозоли; Работа на высоте"
    record(person, profession="Электрогазосварщик", years_of_service=17, hazards=hazards, diagnoses="I11.9; M54.5")
    questions = clinic.organization.extra_fields.filter(ready_set=QUESTIONNAIRE)
    answers = {one.key: next(iter(one.choices), "no" if one.kind == "yes_no" else "7") for one in questions}
    assert len(answers) >= 10
    record(examination, **answers | {"symptoms": "chest_pain; dizziness"})
    text = "Рекомендована консультация терапевта, контроль давления. Повторное обследование через три месяца."
    first, _second = pages_of(clinic.sign(examination, text).file.content)
    assert all(words in first for words in ("Электрогазосварщик", "Сварочные аэрозоли", "M54.5", text))


def test_very_long_values_are_printed_whole_and_leave_the_verdict_on_the_first_page(clinic):
    examination = clinic.examine()
    for number in range(6):
        add_field(clinic.organization, f"story_{number}", place="examination")
        record(examination, **{f"story_{number}": f"{'long word ' * 200}{'x' * 300} end{number}"})
    pages = draft(clinic, examination, "My own words")
    assert "GREEN" in pages[0]
    assert "My own words" in pages[0]
    assert all(f"end{number}" in " ".join(pages) for number in range(6))


@pytest.mark.usefixtures("blank_pdfs")
def test_the_page_and_the_signing_page_show_what_is_printed(clinic, examination):
    assert clinic.key
    tab = page(clinic.physician, "examination", examination)
    assert CAUTION in tab.tree.xpath("string(//ul[@class='cautions'])")
    assert CAUTION in clinic.physician.get(reverse("examination-export", args=[examination.id, "csv"])).content.decode()
    assert settled(examination).listed_zone == "green"
    signing = tab.press("Go on", text="Fit").text
    assert all(words in signing for words in ("Welder <b>&", "7.5 mmol/L (not usual)", CAUTION))
    assert "Ninety" not in signing


def test_a_translation_asks_for_typed_values_and_translates_the_rest_itself(clinic, examination):
    original = clinic.sign(examination)
    tab = page(clinic.physician, "conclusion-translate", original)
    assert tab.tree.xpath("//main//input[@type='text']/@name") == ["x_trade", "x_meal"]
    warning = "Some words are still in the language of the original"
    assert warning in tab.press("Go on").text
    tab = tab.reload().press("Go on", x_trade="Сварщик", x_meal="Только что")
    assert warning not in tab.text
    run_queued_jobs()
    tab.reload().sign()
    translation = settled(original).translation
    first = pages_of(translation.file.content)[0]
    assert all(words in first for words in ("Сварщик", "7,5 ммоль/л (отклонение)", "Meal: Только что."))
    assert translation.is_valid


@pytest.mark.usefixtures("blank_pdfs")
def test_a_batch_leaves_unusual_values_unticked_and_shows_the_rest_before_signing(clinic, examination):
    usual = clinic.examine(clinic.register("Usual"), rr_file(seed=1))
    record(usual, glucose=5, meal="Long ago")
    tab = page(clinic.physician, "greens")
    assert tab.tree.xpath("//input[@name='reviewed'][@checked]/@aria-label") == ["Usual Пётр"]
    assert CAUTION in tab.text
    assert "Glucose: 7.5 mmol/L (not usual)" in tab.text
    batch = tab.press("Go on", reviewed=tab.tree.xpath("//input[@name='reviewed']/@value")).text
    assert all(words in batch for words in ("Glucose: 5 mmol/L", "Trade: Welder <b>&", CAUTION))


@pytest.mark.usefixtures("blank_pdfs")
def test_the_sheet_tells_of_a_broken_condition_and_of_an_unusual_value(clinic, examination):
    conditions, unusual = "The conditions for a recording were not all met", "was not usual. Ask a doctor"
    before = sheet_html(Sheet(settled(examination)), "en")
    clinic.sign(examination)
    after = sheet_html(Sheet(settled(examination)), "en")
    assert all(words in sheet for words in (conditions, unusual) for sheet in (before, after))
    assert "Welder" not in before + after


def test_the_example_consent_names_the_clinics_fields_and_the_form_has_the_telephone(clinic, examination):
    person = examination.patient
    person.phone = "+7 912 345-67-89"
    html = forms_html(ConsentWording(organization=clinic.organization), [WantedForm(person, "processing", "en")])
    assert "The clinic may also record: Trade; Locker; Glucose; Meal." in html
    assert ("+7 912 345-67-89" in html, "Welder" in html) == (True, False)
