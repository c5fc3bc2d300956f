"""A physician's own class and saved phrases, from the form to the signature."""

import pytest
from django.urls import reverse

from patients.roles import Role
from screening.conclusions.keys import issue_key
from screening.conclusions.models import Conclusion, Phrase
from screening.conclusions.phrases import translate_phrases
from screening.stationery.models import ClinicAdvice
from tests.clinic.clinic import PASSPHRASE, rr_file, settled
from tests.promises.tabs import page
from tests.promises.test_final_class import rescore
from tests.promises.test_what_is_signed import move, rendered

pytestmark = pytest.mark.usefixtures("blank_pdfs")
TICKED = "//input[@name='final_class'][@checked]/@value"
ATHLETE = {"final_class": "green", "class_reason": "Recorded after a run"}


@pytest.fixture
def yellow(clinic):
    assert clinic.key
    return clinic.examine(content=rr_file("yellow"))


def offered(tab):
    return tab.tree.xpath("//div[@data-phrases-for]/button/@value")


def test_the_class_and_its_reason_are_seen_and_then_signed(clinic, yellow):
    signing = rendered(page(clinic.physician, "examination", yellow).press("Go on", **ATHLETE))
    assert all(words in signing.text for words in ("Green zone", "Recorded after a run", "Yellow zone"))
    assert "Recorded after a run" in signing.sign().text
    about = Conclusion.objects.get(signed_at__isnull=False).particulars
    assert (about.final_class, about.class_reason) == ("green", "Recorded after a run")


def test_a_class_needs_a_reason_and_the_text_is_kept_meanwhile(clinic, yellow):
    for button in ("Go on", "Draft PDF"):
        answer = page(clinic.physician, "examination", yellow).press(button, final_class="red", text="My words")
        assert ("Give a reason" in answer.text, "My words" in answer.text) == (True, True)
        assert answer.tree.xpath(TICKED) == ["red"]
    assert not Conclusion.objects.exists()


def test_a_reason_is_dropped_with_its_class(clinic, yellow):
    signing = page(clinic.physician, "examination", yellow).press("Go on", **ATHLETE)
    signing.follow("Change the text").press("Go on", final_class="")
    assert list(Conclusion.objects.values_list("final_class", "class_reason")) == [("", "")]


def test_a_correction_starts_from_the_signed_class_unless_the_record_was_another_persons(clinic, yellow):
    clinic.sign(yellow, **ATHLETE)
    assert page(clinic.physician, "examination", yellow).tree.xpath(TICKED) == ["green"]
    tab = page(clinic.physician, "examination", move(clinic, yellow, clinic.register("Other")))
    assert (tab.tree.xpath(TICKED), b"after a run" in tab.response.content) == ([""], False)


@pytest.mark.parametrize("begun", ["in a tab", "as a draft"])
def test_a_class_that_a_colleague_signed_meanwhile_is_shown_and_is_dropped_only_knowingly(clinic, yellow, begun):
    issue_key(colleague := clinic.hire(Role.PHYSICIAN, name="Colleague"), PASSPHRASE)
    stale = page(clinic.client(colleague), "examination", yellow)
    if begun == "as a draft":
        stale.press("Go on", text="My words")
    clinic.sign(yellow, "Refer today", final_class="red", class_reason="Fainted twice")
    form = stale.press("Go on", text="My words", reason="Mine") if begun == "in a tab" else stale.reload()
    assert all(words in form.text for words in ("My words", "Refer today", "Fainted twice"))
    assert form.tree.xpath(TICKED) == ["red"]
    assert "you cancel the final class" not in form.press("Go on", reason="Mine").text
    signing = form.press("Go on", reason="Mine", final_class="")
    assert all(words in signing.text for words in ("North physician signed", "Fainted twice", "you cancel the final"))


@pytest.mark.parametrize("act", ["prepare", "sign"])
def test_a_class_is_not_ticked_beforehand_for_a_graver_result(clinic, yellow, monkeypatch, act):
    getattr(clinic, act)(yellow, **ATHLETE)
    assert page(clinic.physician, "examination", yellow).tree.xpath(TICKED) == ["green"]
    rescore(monkeypatch, settled(yellow), "red")
    assert page(clinic.physician, "examination", yellow).tree.xpath(TICKED) == [""]


def test_changed_advice_is_named_as_the_reason_to_prepare_again(clinic, yellow):
    signing = rendered(page(clinic.physician, "examination", yellow).press("Go on"))
    ClinicAdvice.objects.create(organization=clinic.organization, yellow_ru="Отдых.", yellow_en="Rest well.")
    assert "letterhead or advice has changed" in signing.sign().text


def test_a_phrase_that_a_colleague_shares_takes_over_no_shortcut(clinic, yellow):
    colleague = clinic.client(clinic.hire(Role.PHYSICIAN, name="Colleague"))
    page(colleague, "phrases").press("Save", text_en="Fit.", shortcut="n")
    page(clinic.physician, "phrases").press("Save", text_en="Not fit.", shortcut="n")
    page(colleague, "phrase", Phrase.objects.get(text_en="Fit.")).press("Save", is_shared="on")
    tab = page(clinic.physician, "examination", yellow)
    assert (offered(tab), tab.tree.xpath("//button/@data-shortcut")) == (["Not fit.", "Fit."], ["n", ""])


def test_a_batch_keeps_and_shows_a_class_that_was_drafted_for_one_person(clinic):
    assert clinic.key
    clinic.prepare(clinic.examine(), final_class="yellow", class_reason="Fainted last week")
    greens = page(clinic.physician, "greens")
    assert "Keeps the text that you wrote" in greens.text
    greens.press("Go on").press("Discard the batch")
    batch = rendered(greens.reload().press("Go on"))
    assert "Final class: Yellow zone. Fainted last week" in batch.text
    batch.sign()
    assert Conclusion.objects.get(signed_at__isnull=False).final_class == "yellow"


def test_a_physician_is_offered_their_own_and_the_clinics_phrases_in_the_persons_language(clinic, other_clinic, yellow):
    colleague = clinic.client(clinic.hire(Role.PHYSICIAN, name="Colleague"))
    for client, phrase in (
        (clinic.physician, {"text_en": "Mine.", "text_ru": "Моя."}),
        (clinic.physician, {"text_ru": "Только по-русски."}),
        (colleague, {"text_en": '<b>"Shared".</b>', "is_shared": "on"}),
        (colleague, {"text_en": "Private."}),
        (other_clinic.physician, {"text_en": "Elsewhere.", "is_shared": "on"}),
    ):
        page(client, "phrases").press("Save", **phrase)
    assert offered(page(clinic.physician, "examination", yellow)) == ["Mine.", '<b>"Shared".</b>']
    russian = clinic.examine(clinic.register(language="ru"))
    assert offered(page(clinic.physician, "examination", russian)) == ["Моя.", "Только по-русски."]
    private = Phrase.objects.get(text_en="Private.")
    assert clinic.physician.post(reverse("phrase", args=[private.id]), {"remove": "yes"}).status_code == 404


@pytest.mark.parametrize(
    ("typed", "error"),
    [
        ({"shortcut": "new"}, "at least one language"),
        ({"text_en": "Again.", "shortcut": "ECG"}, "Another phrase has this shortcut"),
        ({"text_en": "Again.", "shortcut": "two words"}, "one word"),
        ({"text_en": "x" * 1001}, "at most 1000"),
    ],
)
def test_a_faulty_phrase_is_refused_with_its_cause(clinic, typed, error):
    page(clinic.physician, "phrases").press("Save", text_en="Take an ECG.", shortcut="ecg")
    assert error in page(clinic.physician, "phrases").press("Save", **typed).text
    assert Phrase.objects.count() == 1


def test_a_shared_phrase_stays_shared_is_not_overwritten_by_a_stale_form_and_can_be_removed(clinic):
    page(clinic.physician, "phrases").press("Save", text_en="First.", is_shared="on")
    first, stale = (page(clinic.physician, "phrase", Phrase.objects.get()) for _tab in range(2))
    first.press("Save", text_en="Second.")
    assert "A colleague has changed this" in stale.press("Save", text_en="Third.").text
    assert list(Phrase.objects.values_list("text_en", "physician")) == [("Second.", None)]
    first.press("Remove the phrase")
    assert "has been removed" in stale.press("Save", text_en="Fourth.").text
    assert not Phrase.objects.exists()


@pytest.mark.parametrize(
    ("text", "translated"),
    [
        ("Годен. Повторить ЭКГ.", "Fit. Repeat the ECG."),
        ("Свои слова. Повторить\r\nЭКГ. Ещё.", "Свои слова. Repeat the ECG. Ещё."),
        ("Годен\nГоден с оговоркой", "Fit\nFit with a reservation"),
        ("Не Годен.", "Не Годен."),
        ("Годен не вполне.", "Годен не вполне."),
        ("Только по-русски.", "Только по-русски."),
        ("(а+б)?", r"\1 and \g<0>"),
    ],
)
def test_only_whole_saved_phrases_are_translated(text, translated):
    pairs = {
        "Годен": "Fit",
        "Годен с оговоркой": "Fit with a reservation",
        "Повторить ЭКГ.": "Repeat the ECG.",
        "Только по-русски.": "",
        "(а+б)?": r"\1 and \g<0>",
    }
    assert (
        translate_phrases(text, [Phrase(text_ru=ru, text_en=en) for ru, en in pairs.items()], "ru", "en") == translated
    )
