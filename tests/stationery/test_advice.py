"""The clinic's advice and the physician's class, as the conclusion and the pages word them."""

import pytest
from django.urls import reverse

from analysis.simulation import simulate_fibrillation
from analysis.text import Text
from patients.models import AuditEvent
from screening.conclusions import document, issuing
from screening.stationery.advice import own_advice, return_months
from tests.clinic.clinic import as_file, rr_file, settled, text_of
from tests.promises.tabs import page, with_fast_run
from tests.stationery.papers import opened, save

pytestmark = pytest.mark.usefixtures("blank_pdfs")

STANDARD = {
    "green": "No special preventive measures",
    "yellow": "Preventive measures are advised",
    "red": "See a physician for a diagnostic work-up",
}
OWN = {f"{zone}_{language}": f"Our {zone} words, {language}." for zone in STANDARD for language in ("ru", "en")}
CALM = rr_file(hr=47, vlf=3000, lf=3500, hf=5000)


def printed(conclusion):
    analysis = conclusion.analysis
    parts = analysis.examination.recording.record, analysis.recipe, analysis.whole_result()
    return " ".join(document.render_html(conclusion.particulars, *parts).split())


def advised(text):
    standard = [zone for zone, words in STANDARD.items() if words in text]
    return standard + [f"own {zone}" for zone in STANDARD if f"Our {zone} words" in text]


def test_advice_is_saved_in_both_languages_and_goes_back_to_the_standard(clinic, other_clinic):
    id = clinic.organization.id
    save(clinic.physician, "advice", red_ru="К врачу.", red_en="See\r\nus.", red_months=1, green_months=12)
    assert [own_advice(id, zone) for zone in ("red", "green", "")] == [Text("See us.", "К врачу."), None, None]
    assert [return_months(id, zone) for zone in ("red", "yellow", "green", "")] == [1, None, 12, None]
    assert own_advice(other_clinic.organization.id, "red") is None
    save(clinic.administrator, "advice", red_reset="on")
    assert (own_advice(id, "red"), return_months(id, "red")) == (None, 1)
    assert AuditEvent.objects.filter(subject="clinicadvice").count() == 2


@pytest.mark.parametrize(
    ("changes", "said"),
    [({}, "in both languages"), ({"red_en": "x" * 401}, "at most 400"), ({"red_en": "x", "red_months": 0}, "to 1")],
)
def test_a_refusal_names_its_cause_and_keeps_what_was_typed(clinic, changes, said):
    answer = text_of(save(clinic.physician, "advice", red_ru="К врачу.", **changes))
    assert (said in answer, "К врачу." in answer, own_advice(clinic.organization.id, "red")) == (True, True, None)


def test_a_stale_page_overwrites_no_colleagues_advice(clinic):
    stale = opened(clinic.physician, "advice")
    save(clinic.administrator, "advice", red_ru="К врачу.", red_en="See us.")
    assert "A colleague" in text_of(save(clinic.physician, "advice", stale, green_months=12))
    assert own_advice(clinic.organization.id, "red").en == "See us."


@pytest.mark.parametrize(
    ("computed", "final"), [("yellow", ""), ("yellow", "green"), ("green", "red"), ("red", "yellow")]
)
@pytest.mark.parametrize("is_own", [False, True])
def test_only_the_advice_of_the_class_is_shown_signed_and_printed(clinic, computed, final, is_own):
    if is_own:
        save(clinic.physician, "advice", **OWN)
    examination = clinic.examine(content=rr_file(computed))
    assert clinic.key
    draft = clinic.prepare(examination, final_class=final, class_reason="I examined him")
    texts = [printed(draft), page(clinic.physician, "conclusion-sign", draft).text]
    clinic.sign_draft(draft)
    texts.append(page(clinic.operator, "examination", examination).text)
    for text in texts:
        assert advised(text) == ["own " * is_own + (final or computed)]
        assert ("I examined him" in text) == ("Computed by the program" in text) == bool(final)
        assert f"{computed.capitalize()} zone" in text


@pytest.mark.parametrize("final", ["", "green"])
def test_no_advice_says_that_all_is_well_beside_a_warning(clinic, final):
    save(clinic.physician, "advice", **OWN)
    examination = clinic.examine(content=rr_file("yellow" if final else "green"), systolic_mmhg=180, diastolic_mmhg=110)
    text = printed(clinic.prepare(examination, final_class=final, class_reason="Seen"))
    assert (advised(text), "on this page" in text, "Assess it separately" in text) == ([], True, True)


@pytest.mark.parametrize(("final", "expected"), [("green", []), ("red", ["own red"])])
@pytest.mark.parametrize(
    ("content", "reason"),
    [(as_file(simulate_fibrillation(hr=140).intervals), "Irregular rhythm"), (with_fast_run()[0], "in a row")],
    ids=["irregular", "fast run"],
)
def test_a_class_leaves_a_withheld_result_its_reason_and_next_step(clinic, content, reason, final, expected):
    save(clinic.physician, "advice", **OWN)
    text = printed(clinic.prepare(clinic.examine(content=content), final_class=final, class_reason="Seen"))
    assert text.index(f"{final.capitalize()} zone") < text.index("No PARS") < text.rindex("Take an ECG")
    assert (advised(text), reason in text, "Alert" in text) == (expected, True, True)


@pytest.mark.parametrize("final", ["", "green", "red"])
def test_the_advice_on_an_ecg_and_on_drugs_outlasts_the_clinics_wording_and_any_class(clinic, final):
    save(clinic.physician, "advice", **OWN)
    examination = clinic.examine(content=CALM, medication="bisoprolol")
    assert examination.analysis.zone == "yellow"
    text = printed(clinic.prepare(examination, final_class=final, class_reason="Seen"))
    assert advised(text) == [f"own {final or 'yellow'}"]
    assert "fainting, take an ECG" in text
    assert "Do not change the treatment" in text


def test_another_class_drops_the_sentence_that_names_the_computed_light(clinic):
    examination = clinic.examine(content=CALM)
    assert "The yellow light comes from" in printed(clinic.prepare(examination))
    text = printed(clinic.prepare(examination, final_class="red", class_reason="Fainted"))
    assert ("yellow light" in text, "usual in trained people" in text) == (False, False)


def test_new_advice_stops_a_draft_of_that_class_alone(clinic):
    green, yellow = (clinic.prepare(clinic.examine(content=rr_file(zone))) for zone in ("green", "yellow"))
    save(clinic.physician, "advice", yellow_ru="Отдых.", yellow_en="Rest.")
    assert [bool(issuing.obstacle_to_signing(settled(draft))) for draft in (green, yellow)] == [False, True]
    assert reverse("staff") not in text_of(clinic.physician.get(reverse("advice")))
