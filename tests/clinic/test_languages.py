"""Signing in both languages, adding a translation later, and what a nurse may print."""

import io
from datetime import timedelta
from uuid import uuid4

import pypdf
import pytest
from django.db import IntegrityError, transaction
from django.utils import timezone

from patients.roles import Role
from screening.conclusions import translations
from screening.conclusions.keys import issue_key
from screening.conclusions.models import Conclusion, Phrase
from screening.conclusions.verification import open_signed
from screening.jobs.base_model import Status
from tests.clinic.clinic import PASSPHRASE, rr_file, settled
from tests.promises.tabs import Tab, page
from tests.promises.test_what_is_signed import exported, move, rendered

blank = pytest.mark.usefixtures("blank_pdfs")


@pytest.fixture
def russian(clinic):
    assert clinic.key
    Phrase.objects.create(organization=clinic.organization, text_ru="Годен.", text_en="Fit.")
    return clinic.examine(clinic.register(language="ru"))


def signed():
    rows = Conclusion.objects.exclude(signed_at=None).order_by("signed_at")
    return [(one.language, one.particulars.text) for one in rows]


def in_both(clinic, examination, text="Годен."):
    signing = page(clinic.physician, "examination", examination).press("Go on", text=text)
    return rendered(signing.press("Add an English"))


def translated(clinic, original):
    return clinic.sign_draft(translations.prepare_translation(original, clinic.staff[Role.PHYSICIAN]))


def test_one_passphrase_signs_two_documents_with_one_result(clinic, russian):
    signing = page(clinic.physician, "examination", russian).press(
        "Go on", text="Годен.", final_class="yellow", class_reason="Жалобы на обмороки"
    )
    assert "Language: Русский Signing" in signing.text
    signing = signing.press("Add an English").follow("Change the translation")
    signing = rendered(signing.press("Go on", class_reason="Reports fainting"))
    assert "Language: Русский + English" in signing.text
    assert "Signed in both languages" in signing.sign().text
    original, translation = Conclusion.objects.order_by("signed_at")
    files = [bytes(one.file.content) for one in (original, translation)]
    ru, en = (" ".join(pypdf.PdfReader(io.BytesIO(file)).pages[0].extract_text().split()) for file in files)
    assert all(words in ru for words in ("Годен.", "Жалобы на обмороки", original.printed_code))
    assert all(words in en for words in ("Fit.", "Reports fainting", original.printed_code, translation.printed_code))
    assert open_signed(files[0], []).attachments == open_signed(files[1], []).attachments


@blank
def test_words_that_no_phrase_covers_are_kept_and_pointed_out(clinic, russian):
    signing = in_both(clinic, russian, "Годен. Свои слова.")
    assert ("Fit. Свои слова." in signing.text, "still in the language" in signing.text) == (True, True)
    signing = rendered(signing.follow("Change the translation").press("Go on", text="Fit. Own words."))
    assert "still in the language" not in signing.text
    signing.sign(), signing.sign()
    assert signed() == [("ru", "Годен. Свои слова."), ("en", "Fit. Own words.")]


@blank
@pytest.mark.parametrize("change", ["added", "edited", "dropped"])
def test_a_page_signs_nothing_once_another_tab_has_changed_the_translation(clinic, russian, change):
    alone = rendered(page(clinic.physician, "examination", russian).press("Go on", text="Годен."))
    both = rendered(alone.press("Add an English"))
    if change == "edited":
        rendered(both.follow("Change the translation").press("Go on", text="Unfit."))
    elif change == "dropped":
        both.press("Drop the translation")
    answer = (alone if change == "added" else both).sign()
    assert ("The translation has changed" in answer.text, signed()) == (True, [])
    answer.sign()
    assert signed()[1:] == {"added": [("en", "Fit.")], "edited": [("en", "Unfit.")], "dropped": []}[change]


@blank
def test_a_new_text_renews_a_translation_by_phrases_and_holds_a_typed_one_until_it_is_checked(clinic, russian):
    signing = in_both(clinic, russian).follow("Change the text").press("Go on", text="Годен. Годен.")
    assert ("Fit. Fit." in signing.text, "Check the translation" in signing.text) == (True, False)
    signing = signing.follow("Change the translation").press("Go on", text="Typed by hand")
    for _again in range(2):
        signing = rendered(signing.follow("Change the text").press("Go on", text="Не годен."))
        assert ("Typed by hand" in signing.text, "Check the translation" in signing.text) == (True, True)
    shown = Conclusion.objects.get(needs_check=True).id
    clinic.physician.post(signing.url, {"passphrase": PASSPHRASE, "translation": shown})
    assert (signing.button("Sign"), signed()) == (None, [])
    rendered(signing.follow("Change the translation").press("Go on", text="Unfit.")).sign()
    assert signed() == [("ru", "Не годен."), ("en", "Unfit.")]


@blank
def test_a_batch_keeps_a_typed_translation_and_signs_none_that_waits_for_a_check(clinic, russian):
    in_both(clinic, russian).follow("Change the translation").press("Go on", text="Typed by hand")
    for _again in range(2):
        assert "Typed by hand" in page(clinic.physician, "greens").press("Go on", text="Годен.").text
    page(clinic.physician, "examination", russian).press("Go on", text="Не годен.")
    after = rendered(page(clinic.physician, "greens").press("Go on")).sign()
    assert ("has changed since you translated it" in after.text, signed()) == (True, [("ru", "Не годен.")])
    assert page(clinic.physician, "examination", russian).press("Add an English").url.endswith("/translation/")


@blank
def test_a_change_of_the_cards_language_swaps_the_two_texts(clinic, russian):
    in_both(clinic, russian, "Свои слова.").follow("Change the translation").press("Go on", text="Own words.")
    page(clinic.operator, "patient-edit", russian.patient).press("Save", language="en")
    rendered(page(clinic.physician, "examination", russian).press("Go on")).sign()
    assert signed() == [("en", "Own words."), ("ru", "Свои слова.")]


@blank
def test_complaints_and_medication_are_translated_on_the_paper_alone(clinic, russian):
    page(clinic.operator, "examination-details", russian).press("Save", complaints="Усталость", medication="Аспирин")
    signing = in_both(clinic, settled(russian))
    assert "still in the language" in signing.text
    signing = signing.follow("Change the translation").press("Go on", complaints="Tiredness", medication="Aspirin")
    assert "still in the language" not in signing.text
    rendered(signing).sign()
    translation = Conclusion.objects.get(translates__isnull=False)
    assert (translation.particulars.complaints, translation.particulars.medication) == ("Tiredness", "Aspirin")
    assert (translation.state, settled(russian).complaints) == ("valid", "Усталость")


@pytest.mark.parametrize(
    ("text", "is_flagged"),
    [
        ("Not fit. See cardiologist.", True),
        ("Годен. Repeat soon.", True),
        ("Годен, but not at night", True),
        ("Снижены SDNN и pNN50. LF/HF 2.5.", False),
        ("Принимает Concor Cor.", False),
    ],
)
def test_english_that_is_left_in_a_russian_translation_is_noticed(text, is_flagged):
    translation = Conclusion(translates_id=uuid4(), particulars_json={"language": "ru", "text": text})
    assert translation.has_untranslated_words == is_flagged


@blank
def test_a_translation_that_failed_to_render_is_retried_from_the_page(clinic, russian):
    signing = in_both(clinic, russian)
    failed = Conclusion.objects.get(translates__isnull=False)
    failed.file.delete()
    Conclusion.objects.filter(id=failed.id).update(status=Status.FAILED, failure={"en": "No fonts.", "ru": "Сбой."})
    answer = signing.sign()
    assert all(words in answer.text for words in ("its translation is not", "No fonts."))
    clinic.physician.post(answer.tree.xpath("//@hx-post")[0])
    rendered(answer).sign()
    assert signed() == [("ru", "Годен."), ("en", "Fit.")]


@blank
def test_a_colleague_adds_a_translation_later_and_corrects_it_and_nothing_else_changes(clinic, russian):
    original = clinic.sign(russian, "Годен.")
    before = settled(russian).standing_json
    issue_key(colleague := clinic.hire(Role.PHYSICIAN, name="Colleague"), PASSPHRASE)
    mine = rendered(page(clinic.physician, "examination", russian).press("Add an English"))
    after = rendered(page(clinic.client(colleague), "examination", russian).press("Add an English")).sign()
    first = original.translation
    assert (first.particulars.signature.physician, first.particulars.translation_of.physician) == (
        "Colleague",
        "North physician",
    )
    assert "Another translation was signed" in mine.sign().text
    correction = rendered(after.follow("Correct the translation").press("Go on", text="Fit for work."))
    assert f"This supersedes {first.printed_code}, which Colleague signed" in correction.text
    correction.sign()
    assert [settled(one).state for one in (original, first, original.translation)] == ["valid", "superseded", "valid"]
    assert (original.translation.text, settled(russian).standing_json) == ("Fit for work.", before)


@blank
@pytest.mark.parametrize(
    ("event", "state"),
    [("details", "out_of_date"), ("corrected", "superseded"), ("annulled", "withdrawn"), ("moved", "withdrawn")],
)
def test_a_translation_shares_the_fate_of_its_original_and_a_nurse_gets_neither(clinic, russian, event, state):
    original = clinic.sign(russian, "Годен.")
    documents = original, translated(clinic, original)
    correcting = page(clinic.physician, "conclusion-translate", original)
    correction = rendered(correcting.press("Go on", text="Late"))
    nurses = page(clinic.operator, "examination", russian)
    for label, document in zip(("Signed PDF, Русский", "Signed PDF, English"), documents, strict=True):
        assert nurses.follow(label).response.content == bytes(document.file.content)
    if event == "details":
        page(clinic.operator, "examination-details", russian).press("Save", complaints="Chest pain")
    elif event == "corrected":
        clinic.sign(settled(russian), reason="A slip")
    elif event == "annulled":
        page(clinic.physician, "examination-annul", russian).press("Annul", reason="A test")
    else:
        move(clinic, russian, clinic.register("Other"))
    assert [settled(one).state for one in documents] == [state, state]
    links = page(clinic.operator, "examination", russian).tree.xpath("//@href")
    for document in documents:
        assert document.get_absolute_url() not in links
        assert "must not be handed out" in Tab(clinic.operator, document.get_absolute_url()).text
    assert "cannot be translated" in correcting.press("Go on", text="Later").text
    correction.sign()
    assert not {"Late", "Later"} & {text for _language, text in signed()}


@blank
def test_a_translation_stays_with_the_person_it_was_written_about(clinic, russian):
    rendered(in_both(clinic, russian).follow("Change the translation").press("Go on", text="Takes lithium")).sign()
    first, other = russian.patient, clinic.register("Other")
    moved = move(clinic, russian, other)
    assert "lithium" not in exported(other) + page(clinic.physician, "examination", moved).text
    assert "lithium" in exported(first)


@blank
def test_a_translation_prints_the_facts_that_were_signed_and_needs_preparing_on_its_day(clinic, russian, monkeypatch):
    original = clinic.sign(russian, "Годен.")
    page(clinic.operator, "patient-edit", russian.patient).press("Save", last_name="Married", corrects="no")
    signing = rendered(page(clinic.physician, "examination", russian).press("Add an English"))
    tomorrow = timezone.now() + timedelta(days=1)
    monkeypatch.setattr("screening.conclusions.issuing.timezone.localdate", lambda *_moment: tomorrow.date())
    assert "Prepare it again" in signing.sign().text
    rendered(signing.follow("Change the translation").press("Go on")).sign()
    assert original.translation.particulars.patient == "Ёлкин Пётр"


@blank
def test_the_database_freezes_a_signed_translation(clinic, russian):
    translation = translated(clinic, clinic.sign(russian))
    with pytest.raises(IntegrityError, match="frozen"), transaction.atomic():
        Conclusion.objects.filter(id=translation.id).update(final_class="red")


@blank
def test_a_batch_shows_and_signs_both_languages_but_no_translation_added_behind_it(clinic, russian):
    english = clinic.examine(clinic.register("Zed"), rr_file(seed=1))
    greens = page(clinic.physician, "greens")
    batch = greens.press("Go on", text="Годен.", in_both_languages="on")
    again = batch.follow("Change the text or the people")
    assert again.tree.xpath("//input[@name='in_both_languages']/@checked")
    batch = rendered(again.press("Go on"))
    assert (batch.text.count("Translation"), "Translation Fit." in batch.text, Conclusion.objects.count()) == (
        2,
        True,
        4,
    )
    unseen = page(clinic.physician, "conclusion-translate", english.conclusions.main().get())
    rendered(unseen.press("Go on", text="Невидимый"))
    batch.sign()
    assert sorted(signed()) == [("en", "Fit."), ("en", "Годен."), ("ru", "Годен.")]


@blank
def test_a_discarded_batch_leaves_no_translation_behind(clinic, russian):
    clinic.prepare(russian, "Свой текст")
    page(clinic.physician, "greens").press("Go on", in_both_languages="on").press("Discard the batch")
    assert list(Conclusion.objects.values_list("text", "translates")) == [("Свой текст", None)]
