"""A finding says when, how long and how often; the editor says what marks can do; and noise names no rhythm."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from django.urls import reverse
from django.utils import timezone

from analysis import Record, analyze
from analysis.record import Mark, Saturation
from analysis.simulation import simulate_fibrillation
from patients.roles import Role
from screening.cli import result_text
from screening.report.findings import Findings
from tests.api.calling import program
from tests.api.test_fhir import exported
from tests.clinic.clinic import as_file, settled, text_of
from tests.clinic.test_editor import marks, send
from tests.clinic.test_pdf import pages


def steady(seconds):
    """Intervals that add up to 2 s a pair."""
    return [990, 1010] * (seconds // 2)


PAUSES = [*steady(42), 3000, *steady(60), 4000, *steady(62), 2600, *steady(130)]
SAID = "3 pauses, the longest 4.0 s: at 0:42, 1:45, 2:51."


def test_a_pause_is_placed_on_the_page_in_the_pdf_and_in_fhir(clinic):
    examination = clinic.examine(content=as_file(PAUSES))
    page = text_of(clinic.operator.get(examination.get_absolute_url()))
    assert f'<a href="{reverse("editor", args=[examination.id])}#at=105.0,109.0">1:45</a>' in page
    report, _, found = exported(program(clinic, Role.PHYSICIAN), examination)
    assert (found["alert"].note[0].text, SAID in report.conclusion) == (SAID, True)
    assert SAID in pages(clinic.sign(examination).file.content)[0]


def test_the_command_line_places_a_pause_in_both_languages():
    result = analyze(Record.from_intervals(PAUSES)).to_dict()
    assert SAID in result_text.report("a", result, "en")
    assert "Пауз — 3, самая долгая — 4,0 с. Время: 0:42, 1:45, 2:51." in result_text.line("a", result, "ru")


def test_only_the_longest_places_are_named_and_an_older_result_has_none():
    result = analyze(Record.from_intervals(PAUSES)).to_dict()
    (alert,) = Findings(result, max_places=2).alerts
    assert alert.whereabouts("en") == "3 pauses, the longest 4.0 s. The 2 longest: at 0:42, 1:45."
    del result["quality"]["occurrences"]
    assert Findings(result).alerts[0].text.en.endswith("take an ECG if it recurs.")


def test_low_saturation_gives_its_mean_and_minimum():
    record = replace(Record.from_intervals(steady(300)), spo2=Saturation(89.5, 84))
    assert Findings(analyze(record).to_dict()).alerts[0].whereabouts("en") == "Mean 89.5%, lowest 84%."


def test_a_long_record_places_a_pause_by_the_clock(clinic):
    started = timezone.make_aware(datetime(2026, 3, 1, 9, 13))  # noqa: DTZ001
    content = as_file([*steady(1500), 3000, *steady(600)])
    examination = clinic.examine(content=content, recorded_at=started, time_is_known=True)
    assert ">09:38:00</a> (clock time)." in text_of(clinic.operator.get(examination.get_absolute_url()))


def test_the_first_page_holds_several_alerts_and_the_signature(clinic):
    slow = np.array([1590, 1610] * 100)
    slow[[30, 60, 90, 110, 150]], slow[70:74], slow[[20, 45, 130]] = 3700, 400, 3200
    examination = clinic.examine(clinic.register(language="ru"), as_file(slow))
    conclusion = clinic.sign(examination, "Направлен к кардиологу.\n" * 5)
    first = pages(conclusion.file.content)[0]
    assert (first.count("Внимание."), "Код проверки" in first) == (3, True)


def test_the_editor_says_before_and_after_that_marks_do_not_lift_a_rhythm(clinic):
    examination = clinic.examine(content=as_file(simulate_fibrillation(hr=90).intervals))
    said, all_normal = "Marks cannot lift an irregular rhythm", {"marks": [{"from_s": 0, "to_s": 400, "mark": 0}]}
    assert said in text_of(clinic.operator.get(reverse("editor", args=[examination.id])))
    assert said in send(clinic.operator, "editor-preview", examination, all_normal).json()["limits"]
    assert said not in text_of(clinic.operator.get(examination.get_absolute_url()))
    send(clinic.operator, "editor", examination, all_normal)
    page = text_of(clinic.operator.get(settled(examination).get_absolute_url()))
    assert (said in page, "Found in one stretch of 5 min" in page) == (True, True)


def test_the_editor_says_which_mark_lifts_a_pause_until_it_is_lifted(clinic):
    examination = clinic.examine(content=as_file([*steady(42), 3000, *steady(260)]))
    limits = [
        send(clinic.operator, "editor-preview", examination, edits).json()["limits"] for edits in ({}, marks((42, 45)))
    ]
    assert ["lifts a pause" in text for text in limits] == [True, False]


@pytest.mark.usefixtures("blank_pdfs")
def test_noise_is_given_no_rhythm_and_no_premature_beats(clinic, monkeypatch):
    intervals = np.random.default_rng(0).uniform(300, 1500, 340)
    noise = Record.from_intervals(intervals, known_marks=dict.fromkeys(range(340), Mark.ARTEFACT))
    examination = clinic.examine()
    monkeypatch.setattr("screening.examinations.models.recording.unpack", lambda packed: noise)
    clinic.physician.post(reverse("examination-again", args=[examination.id]), {"analysis": examination.current_id})
    examination = settled(examination)
    assert examination.analysis.result["quality"]["rhythm"] is None
    page = text_of(clinic.physician.get(examination.get_absolute_url()))
    assert "unusable; 100.0% left out" in page
    assert not [part for part in (" rhythm<", "Premature beats", ", </dd>", "Overrule") if part in page]
    assert "rhythm" not in exported(program(clinic, Role.PHYSICIAN), examination)[2]
    assert ": quality unusable" in result_text.report("a", examination.analysis.result, "en")
