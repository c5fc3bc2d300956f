"""The person's sheet: its words for each kind of result, and how it follows the conclusion and the follow-up."""

import re
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format

from analysis.assessment.reference_file import to_bytes
from analysis.assessment.wording import ALERTS, OBSTACLES
from patients.models import AuditEvent, Organization, Patient, Staff
from patients.roles import Role
from screening.conclusions.translations import prepare_translation
from screening.examinations import analyses
from screening.examinations.analyses import reanalyze
from screening.examinations.models import Examination, ReferenceVersion
from screening.handouts.sheet_words import SENTENCES, STEP_OF_FINDING, STEP_OF_OBSTACLE
from screening.review.models import FollowUp
from screening.stationery.models import ClinicAdvice, ClinicLetterhead
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import rr_file, settled
from tests.clinic.test_pdf import pages
from tests.handouts.reading import read_sheet
from tests.handouts.records import DISMISSED, RECORDS, born
from tests.occupational.shifts import check, decide
from tests.promises.tabs import page
from tests.promises.test_what_is_signed import move
from tests.references.people import lenient_reference
from tests.stationery.papers import give_letterhead

pytestmark = pytest.mark.usefixtures("blank_pdfs")
ALL_IS_WELL = "no special measures"
JARGON = re.compile(
    r"\b(?!PRELIMINARY|LIGHT|ПРЕДВАРИТЕЛЬНО)[A-ZА-Я]{2,}\b|%|\d+[.,]\d\b|(?i:percentile|variabilit|autonomic|sinus|"
    r"sympath|regulat|процентил|вариабельн|вегетатив|синусов|симпати|регуляц|экстрасистол)"
)
EXPECTED = {
    "green": ("Green", ALL_IS_WELL, "Green does not rule out illness", "next regular check-up"),
    "yellow": ("Yellow", "sleep, workload and rest", "does not by itself mean that you are ill"),
    "red": ("Red", "fuller examination", "Do not put this off"),
    "borderline": ("Yellow", "close to the border"),
    "low_reserve": ("Green", "less in reserve", "something to check"),
    "pressure": ("Green", "check the blood pressure", "something to check"),
    "medicine": ("Yellow", "Do not change the treatment"),
    "standing": ("Green", "repeated lying down"),
    "noise": ("Yellow", "with electrodes", "may be worse"),
    "child_green": ("Green", ALL_IS_WELL, "Your child's recording", "norms for children are provisional"),
    "child_yellow": ("Yellow", "schoolwork", "norms for children are provisional"),
    "child_red": ("Red", "Take your child to a doctor", "but do not put off the doctor"),
    "child_alert": (None, "Take your child to a doctor", "electrocardiogram", "If your child feels unwell"),
    "too_young": (None, "children's doctor"),
    "alert": (None, "See a doctor", "Have an electrocardiogram", "before you leave"),
    "irregular": (None, "See a doctor", "Have an electrocardiogram", "Do not put this off"),
    "short": (None, "needs to be repeated", "five minutes at rest"),
    "pacemaker": (None, "not suitable for you"),
    "long": (None, "explain this long recording"),
    "long_flat": (None, "See a doctor", "Do not put this off"),
    "test": ("Green", ALL_IS_WELL, "only the minutes of rest"),
    "test_borderline": ("Green", "something to check", "about the test"),
    "test_abnormal": (None, "See a doctor", "about the test"),
    "test_symptom": (None, "how you felt", "before you leave"),
    "test_unfinished": (None, "about the test"),
    "shift_red": (None, "See a doctor", "not a decision on admission", "Come no later than"),
    "shift_irregular": (None, "Have an electrocardiogram", "not a decision on admission"),
}
"""For each record, the colour of its light and what its sheet must say."""


def light(text):
    return (re.findall(r"LIGHT (\w+)", text) or [None])[0]


def sheet(clinic, examination, **query):
    return read_sheet(clinic.operator, examination, **query)


def in_days(days):
    return timezone.localdate() + timedelta(days=days)


def refer(clinic, examination, **typed):
    page(clinic.physician, "follow-up-edit", examination).press("Save", **typed)


def advise(clinic, zone, english="Our own advice.", **more):
    texts = {f"{zone}_en": english, f"{zone}_ru": "Наш совет."}
    ClinicAdvice.objects.update_or_create(organization=clinic.organization, defaults=texts | more)


@pytest.mark.parametrize("kind", RECORDS)
def test_each_kind_of_result_is_told_in_everyday_words_in_both_languages(clinic, kind):
    examination, (colour, *phrases) = RECORDS[kind](clinic), EXPECTED[kind]
    english, russian = sheet(clinic, examination), sheet(clinic, examination, language="ru")
    assert (light(english), bool(light(russian))) == (colour, bool(colour))
    assert [phrase for phrase in [*phrases, "PRELIMINARY", "get medical help"] if phrase not in english] == []
    assert (ALL_IS_WELL in english) == (ALL_IS_WELL in phrases)
    assert colour or not re.search("(?i)usual|zone|colour|green|yellow|does not mean", english)
    assert JARGON.findall(english + russian) == []
    assert not re.search("(?i)запис(?![ьи] ритма сердца)", russian), "Alone, the word also means an appointment"
    assert set(re.findall("[A-Za-z]+", russian)) <= {"North", "LIGHT"}


def test_every_alert_and_every_obstacle_has_a_step():
    assert {f"alert:{alert}" for alert in ALERTS} <= set(STEP_OF_FINDING)
    assert set(STEP_OF_OBSTACLE) == set(OBSTACLES)
    assert {*STEP_OF_FINDING.values(), *STEP_OF_OBSTACLE.values()} <= set(SENTENCES)


def test_the_nurse_prints_one_page_from_the_examination_in_either_language_and_it_is_audited(clinic, examination):
    tab = page(clinic.operator, "examination", examination)
    ((english,), (russian,)) = (pages(tab.follow(link).response.content) for link in ("Person's sheet", "in Russian"))
    assert ("Ёлкин Пётр" in english, "PRELIMINARY" in english, "Что это значит" in russian) == (True, True, True)
    printed = AuditEvent.objects.filter(action="printed_sheet").values_list("subject_id", "patient_id")
    assert list(printed) == [(examination.id, examination.patient_id)] * 2
    assert "Your heart rhythm" in sheet(clinic, examination, language="xx")


def test_the_worklist_offers_the_sheet_of_someone_who_is_done(clinic):
    campaign = new_campaign(clinic)
    examination = clinic.examine(enrol(clinic, campaign).patient)
    links = page(clinic.operator, "worklist", campaign, state="done").tree.xpath("//td//a/@href")
    assert reverse("sheet", args=[examination.id]) in links


def test_it_is_preliminary_until_signed_and_again_while_the_conclusion_is_out_of_date(clinic, examination):
    clinic.prepare(examination, final_class="red", class_reason="A draft")
    assert ("PRELIMINARY" in (text := sheet(clinic, examination)), light(text)) == (True, "Green")
    code = clinic.sign(examination).printed_code
    signed = sheet(clinic, examination)
    assert (code in signed, "North physician" in signed) == (True, True)
    assert not re.search("(?i)preliminary", signed)
    page(clinic.operator, "examination-details", examination).press("Save", complaints="Tired")
    reopened = sheet(clinic, settled(examination))
    assert ("PRELIMINARY" in reopened, code in reopened, "North physician" in reopened) == (True, False, False)


@pytest.mark.parametrize(
    ("kind", "final_class", "colour", "phrase"),
    [
        ("yellow", "green", "Green", ALL_IS_WELL),
        ("green", "red", "Red", "fuller examination"),
        ("borderline", "green", "Green", ALL_IS_WELL),
        ("red", "green", "Green", "less in reserve"),
        ("noise", "green", "Green", "with electrodes"),
        ("test_abnormal", "yellow", "Yellow", "about the test"),
        ("short", "green", None, "five minutes at rest"),
        ("short", "red", None, "See a doctor"),
        ("pacemaker", "green", None, "not suitable for you"),
        ("pacemaker", "yellow", None, "See a doctor"),
        ("too_young", "green", None, "children's doctor"),
        ("long", "green", None, "explain this long recording"),
        ("alert", "green", None, "Have an electrocardiogram"),
        ("irregular", "red", None, "Have an electrocardiogram"),
    ],
)
def test_the_physicians_class_comes_first_unless_it_is_outranked_or_the_result_is_withheld(
    clinic, kind, final_class, colour, phrase
):
    examination = RECORDS[kind](clinic)
    clinic.sign(examination, final_class=final_class, class_reason="Seen in person")
    text = sheet(clinic, examination)
    assert (light(text), phrase in text, "A doctor chose this colour" in text) == (colour, True, bool(colour))
    assert (ALL_IS_WELL in text, "recording at rest" in text) == (phrase == ALL_IS_WELL, False)
    is_other = bool(colour) and examination.analysis.zone != final_class
    assert ("gave another colour" in text, "provisional" in text) == (is_other, False)
    assert "usual range" not in text or examination.analysis.zone == "green" == final_class
    assert bool(re.search("doctor (placed|chose the green)|doctor's view", text)) == is_other


URGENT = "Urgent ECG and <b>cardiologist</b>"


def test_a_green_with_complaints_or_a_physicians_text_does_not_reassure(clinic):
    advise(clinic, "green", green_months=12)
    reassuring = f"{ALL_IS_WELL}|regular check-up|Our own advice|12 months"
    examination = clinic.examine(complaints="Chest pain")
    text = sheet(clinic, examination)
    assert ("Tell a doctor about any complaints" in text, re.findall(reassuring, text)) == (True, [])
    clinic.sign(examination, URGENT)
    text = sheet(clinic, examination)
    assert (URGENT in text, re.findall(f"{reassuring}|Within the usual", text)) == (True, [])
    page(clinic.operator, "examination-details", examination).press("Save", complaints="")
    text = sheet(clinic, settled(examination))
    assert ("PRELIMINARY" in text, "not on this sheet" in text) == (True, True)
    assert re.findall(f"{reassuring}|Urgent", text) == []


@pytest.mark.parametrize("kind", ["yellow", "irregular", "pacemaker"])
def test_the_physicians_text_adds_to_the_steps(clinic, kind):
    clinic.sign(examination := RECORDS[kind](clinic), URGENT)
    text = sheet(clinic, examination)
    assert text.index(EXPECTED[kind][1]) < text.index(URGENT)
    assert ("says to come sooner" in text) == (kind != "pacemaker")


def test_the_other_language_quotes_only_a_signed_translation(clinic, examination):
    signed = clinic.sign(examination, URGENT)
    draft = prepare_translation(signed, signed.physician, {"text": "Срочно к кардиологу"})
    text = sheet(clinic, examination, language="ru")
    assert (URGENT in text, "перевода нет" in text, "Срочно" in text) == (True, True, False)
    clinic.sign_draft(draft)
    text = sheet(clinic, examination, language="ru")
    assert (URGENT in text, "перевода нет" in text, "Срочно к кардиологу" in text) == (False, False, True)
    assert URGENT in sheet(clinic, examination)


@pytest.mark.parametrize(("lines", "is_quoted"), [(16, True), (60, False)])
def test_the_physicians_text_is_printed_whole_or_pointed_to_on_one_page(clinic, examination, lines, is_quoted):
    clinic.sign(examination, "\n".join(["Walk daily."] * lines))
    (text,) = pages(page(clinic.operator, "sheet", examination).response.content)
    assert (text.count("Walk daily."), "not on this sheet" in text) == (lines * is_quoted, not is_quoted)


@pytest.mark.parametrize(("kind", "final_class", "colour"), [("green", "red", "Red"), ("yellow", "green", "Yellow")])
def test_a_nurses_edit_that_puts_a_class_out_of_date_leaves_the_graver_colour(clinic, kind, final_class, colour):
    examination = RECORDS[kind](clinic)
    clinic.sign(examination, final_class=final_class, class_reason="Seen in person")
    page(clinic.operator, "examination-details", examination).press("Save", complaints="Tired")
    assert (light(text := sheet(clinic, settled(examination))), "PRELIMINARY" in text) == (colour, True)


def test_an_alert_that_a_nurse_edited_away_gives_no_light_until_a_physician_accepts_the_edit(clinic):
    examination = RECORDS["alert"](clinic)
    page(clinic.operator, "editor", examination).press("Save as", corrections=DISMISSED)
    assert settled(examination).analysis.zone == "green"
    assert (light(text := sheet(clinic, examination)), "before you leave" in text) == (None, True)
    page(clinic.physician, "examination", examination).press("I have reviewed")
    assert light(sheet(clinic, examination)) == "Green"


def test_a_signed_sheet_keeps_the_advice_that_was_signed(clinic):
    examination = RECORDS["yellow"](clinic)
    advise(clinic, "yellow", "Walk <b>daily</b>.")
    assert "Walk <b>daily</b>." in sheet(clinic, examination)
    clinic.sign(examination)
    advise(clinic, "yellow", "Swim.")
    text = sheet(clinic, examination)
    assert ("Walk" in text, "Swim" in text, "sleep, workload" in text) == (True, False, False)
    assert "Наш совет." in sheet(clinic, examination, language="ru")


@pytest.mark.parametrize(("kind", "is_given"), [("green", True), ("pressure", False), ("test_abnormal", False)])
def test_the_clinics_green_advice_and_interval_are_not_given_beside_a_warning(clinic, kind, is_given):
    advise(clinic, "green", green_months=12)
    text = sheet(clinic, RECORDS[kind](clinic))
    assert ("Our own advice." in text, "12 months after this one" in text) == (is_given, is_given)


def test_the_date_is_the_follow_ups_and_no_later_one_is_named(clinic):
    examination = RECORDS["yellow"](clinic)
    advise(clinic, "yellow", yellow_months=6)
    assert not re.search("6 months|no later than", sheet(clinic, examination))
    clinic.sign(examination)
    text = sheet(clinic, examination)
    assert (f"no later than {date_format(in_days(90))}" in text, "6 months" in text) == (True, False)
    advise(clinic, "yellow", yellow_months=1)
    assert re.findall("1 month|no later than", sheet(clinic, examination)) == ["1 month"]
    refer(clinic, examination, due_on=f"{in_days(45):%d.%m.%Y}", referred_to="Cardiology, room 12", note="For staff")
    text = sheet(clinic, examination)
    assert (f"no later than {date_format(in_days(45))}" in text, "Cardiology, room 12" in text) == (True, True)
    assert not re.search("1 month|For staff", text)
    FollowUp.objects.update(due_on=in_days(-1))
    assert "Come as soon as you can" in sheet(clinic, examination)


def test_a_green_that_is_referred_is_not_told_that_all_is_well(clinic, examination):
    refer(clinic, examination, referred_to="Neurologist")
    text = sheet(clinic, examination)
    assert ("Neurologist" in text, "no later than" in text, ALL_IS_WELL in text) == (True, True, False)


@pytest.mark.parametrize(("outcome", "is_over"), [("nothing_found", True), ("not_needed", True), ("unreached", False)])
def test_a_closed_follow_up_gives_no_date_and_only_a_finished_one_says_so(clinic, outcome, is_over):
    clinic.sign(examination := RECORDS["red"](clinic))
    refer(clinic, examination, outcome=outcome, referred_to="Cardiology")
    text = sheet(clinic, examination)
    assert ("plans no further visit" in text, "Do not put this off" in text) == (is_over, not is_over)
    assert not re.search("no later than|Cardiology", text)


@pytest.mark.parametrize("kind", ["irregular", "alert"])
@pytest.mark.parametrize("who", ["operator", "physician"])
def test_only_a_physicians_outcome_takes_the_haste_from_an_alert_or_a_rhythm_finding(clinic, kind, who):
    clinic.sign(examination := RECORDS[kind](clinic))
    page(getattr(clinic, who), "follow-up-edit", examination).press("Save", outcome="repeated")
    text = sheet(clinic, examination)
    assert ("Do not put this off" in text, "no further visit" in text) == (who == "operator", who == "physician")


def test_an_outcome_that_is_older_than_the_conclusion_is_ignored(clinic):
    clinic.sign(examination := RECORDS["red"](clinic))
    refer(clinic, examination, outcome="repeated")
    clinic.sign(settled(examination), reason="Seen again", final_class="red", class_reason="No better")
    text = sheet(clinic, examination)
    assert ("Do not put this off" in text, "no further visit" in text) == (True, False)


def test_a_moved_record_brings_nothing_of_the_first_person(clinic):
    examination = clinic.examine(clinic.register("First"))
    code = clinic.sign(examination, final_class="red", class_reason="Seen").printed_code
    refer(clinic, examination, referred_to="Oncologist")
    text = sheet(clinic, move(clinic, examination, clinic.register("Second")))
    assert ("Second" in text, "PRELIMINARY" in text, re.findall(f"First|Oncologist|{code}", text)) == (True, True, [])


def test_a_failed_analysis_asks_for_a_repeat_and_keeps_an_earlier_finding(clinic, monkeypatch):
    red = RECORDS["red"](clinic)
    monkeypatch.setattr(analyses, "compute", lambda job: 1 / 0)
    assert (light(text := sheet(clinic, clinic.examine())), "needs to be repeated" in text) == (None, True)
    reanalyze(red.id)
    assert (light(text := sheet(clinic, settled(red))), "See a doctor" in text) == (None, True)


def test_a_signed_long_record_no_longer_waits_for_a_doctor_to_look(clinic):
    examination = RECORDS["long"](clinic)
    assert "A doctor must look" in sheet(clinic, examination)
    clinic.sign(examination)
    assert "Talk this recording over" in sheet(clinic, examination)


def test_an_unsigned_result_of_a_withdrawn_reference_gives_no_light(clinic):
    imported = page(clinic.physician, "reference-import").press(
        "Preview", file=to_bytes(lenient_reference(posture="seated"))
    )
    imported.press("Adopt", name="Ours")
    examination = clinic.examine(content=rr_file("yellow"), posture="seated")
    assert light(sheet(clinic, examination)) == "Green"
    page(clinic.physician, "reference", ReferenceVersion.objects.get()).press("Withdraw", reason="Too lenient")
    assert (light(text := sheet(clinic, examination)), "A doctor must look" in text) == (None, True)


def test_a_simulated_record_says_so(clinic):
    assert "It describes no person" in sheet(clinic, clinic.examine(content=b"# simulated\n" + rr_file()))


def annulled(clinic, examination):
    page(clinic.physician, "examination-annul", examination).press("Annul", reason="Mistake")


def pending(clinic, examination):
    reanalyze(examination.id)


def outdated(clinic, examination):
    Patient.objects.update(birth_date=born(70))


def shift_check(clinic, examination):
    page(clinic.physician, "examination-details", examination).press("Save", purpose="pre_shift", posture="seated")
    settled(examination)


@pytest.mark.parametrize(
    ("change", "cause"),
    [(annulled, "annulled"), (pending, "still running"), (outdated, "card has changed"), (shift_check, "shift check")],
)
def test_there_is_no_link_and_a_stale_one_says_why(clinic, examination, change, cause):
    stale = page(clinic.operator, "examination", examination)
    change(clinic, examination)
    assert "Person's sheet" not in stale.reload().text
    assert cause in stale.follow("Person's sheet").tree.xpath("string(//*[@role='status'])")
    assert not AuditEvent.objects.filter(action="printed_sheet").exists()


def test_an_unusable_record_that_was_repeated_does_not_ask_for_another_repeat(clinic):
    short = RECORDS["short"](clinic)
    clinic.examine(short.patient)
    assert "Print the sheet of the repeat" in page(clinic.operator, "sheet", short).text


def test_a_referral_from_a_short_shift_check_asks_for_the_doctor_and_not_for_five_minutes(clinic, patient):
    decide(clinic, examination := check(clinic, patient, purpose="post_shift"), "referred", note="Pale")
    text = sheet(clinic, settled(examination))
    assert ("See a doctor" in text, date_format(in_days(0)) in text, "five minutes" in text) == (True, True, False)


def widest(length):
    return "Щ" * length


def longest_case(clinic):
    """A child's signed red with every further step, and every text that a form allows in the widest letter."""
    Organization.objects.update(name=widest(200))
    Staff.objects.update(full_name=widest(200), position=widest(120))
    clinic.staff[Role.PHYSICIAN].refresh_from_db()
    give_letterhead(clinic)
    limits = {field.name: field.max_length for field in ClinicLetterhead._meta.fields}
    ClinicLetterhead.objects.update(**{name: widest(limits[name]) for name in limits if name[-3:] in ("_ru", "_en")})
    ClinicLetterhead.objects.update(telephone=widest(limits["telephone"]))
    advice = widest(ClinicAdvice._meta.get_field("red_ru").max_length)
    advise(clinic, "red", advice, red_ru=advice)
    child = clinic.register(widest(100), widest(100), middle_name=widest(100), birth_date=born(10))
    details = {"systolic_mmhg": 170, "diastolic_mmhg": 100, "medication": "bisoprolol", "posture": "standing"}
    examination = clinic.examine(child, b"# simulated\n" + rr_file("yellow"), **details)
    clinic.sign(Examination.objects.get(id=examination.id), "Rest.\n" * 60)
    refer(clinic, examination, referred_to=widest(200))
    return examination


@pytest.mark.parametrize(("language", "ending"), [("en", "Printed on"), ("ru", "Напечатано")])
def test_the_longest_names_and_advice_still_make_one_page_with_nothing_cut(clinic, language, ending):
    (text,) = pages(page(clinic.operator, "sheet", longest_case(clinic), language=language).response.content)
    assert (ending in text, text.count("Щ")) == (True, 760 + 300 + 400 + 200 + 320)
