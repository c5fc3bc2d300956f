import json

import pytest
from django.urls import reverse

from analysis.simulation import control_file, simulate_rest
from tests.clinic.clinic import RHYTHMS, as_file, rr_file, settled, text_of

ARTEFACT = 4
STEPS = [800, 820] * 190
"""Every difference is 20 ms."""


def marks(*spans):
    return {"marks": [{"from_s": start, "to_s": end, "mark": ARTEFACT} for start, end in spans]}


def send(client, name, examination, corrections, **fields):
    text = corrections if isinstance(corrections, str) else json.dumps(corrections)
    form = {"analysis": examination.current_id, "corrections": text} | fields
    return client.post(reverse(name, args=[examination.id]), form)


def test_a_preview_follows_the_edit_and_stores_nothing(clinic):
    examination = clinic.examine(content=as_file(STEPS))
    answer = send(clinic.operator, "editor-preview", examination, marks((0.8, 2.42)), series="1").json()
    assert answer["marks"][:5] == "04400"
    assert answer["series"]["intervals"] == STEPS
    assert examination.analyses.count() == 1


def test_saving_makes_a_new_analysis_that_names_its_editor(clinic, examination):
    send(clinic.operator, "editor", examination, marks((10, 14)))
    after = settled(examination)
    assert (after.analysis.number, settled(examination.analysis).marks.any()) == (2, False)
    assert ARTEFACT in after.analysis.marks
    assert after.recording.packed == examination.recording.packed
    assert "The record was edited by: North operator" in text_of(clinic.physician.get(after.get_absolute_url()))


def test_the_fragment_can_be_moved(clinic):
    examination = clinic.examine(content=rr_file(duration_s=700))
    send(clinic.operator, "editor", examination, {"fragment_start_s": 200})
    assert settled(examination).analysis.result["fragment"]["start_s"] == pytest.approx(200, abs=1.5)


def test_of_two_people_editing_at_once_neither_loses_an_edit(clinic, examination):
    send(clinic.operator, "editor", examination, marks((10, 12)))
    second = send(clinic.physician, "editor", examination, marks((50, 52)))
    assert "A colleague saved first" in text_of(second)
    assert examination.analyses.count() == 2
    send(clinic.physician, "editor", settled(examination), second.context["corrections"])
    assert [mark.from_s for mark in settled(examination).analysis.recipe.corrections.marks] == [10, 50]


@pytest.mark.parametrize("broken", ["", "{", '{"marks": [{"from_s": NaN, "to_s": 1, "mark": 4}]}', '{"marks": 5}'])
def test_broken_edits_are_refused(clinic, examination, broken):
    assert send(clinic.operator, "editor-preview", examination, broken).status_code == 422
    assert "did not arrive whole" in text_of(send(clinic.operator, "editor", examination, broken))


def test_a_beat_of_an_ecg_is_shown_and_can_be_deleted(clinic):
    ecg = control_file(simulate_rest(**RHYTHMS["green"], duration_s=70), "ecg")
    examination = clinic.examine(content=ecg, name="ecg.csv")
    record = examination.recording.record
    beat_s = float(record.times_s[20])
    wave = clinic.operator.get(reverse("editor-wave", args=[examination.id]), {"at": beat_s}).json()
    near = round((beat_s - 0.3 - wave["start_s"]) * wave["rate"])
    piece = wave["samples"][near : near + round(0.6 * wave["rate"])]
    assert piece.index(max(piece)) / wave["rate"] == pytest.approx(0.3, abs=0.01)
    deletion = {"beats": [{"removed_s": beat_s, "added_s": None}]}
    intervals = send(clinic.operator, "editor-preview", examination, deletion, series="1").json()["series"]["intervals"]
    assert intervals[20] == pytest.approx(record.intervals[20:22].sum(), abs=0.01)
