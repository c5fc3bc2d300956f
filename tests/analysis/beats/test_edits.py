import dataclasses

import pytest

from analysis.beats import BeatEdit, BeatEditError, apply_beat_edits
from analysis.record import Mark, Record, Saturation

# Beats at 0, 1, 2 and 3 s; nothing until 8 s; beats at 8, 9 and 10 s.
RECORD = Record.from_intervals([1000] * 5, gaps={3: 5000}, known_marks={1: Mark.ARTEFACT, 4: Mark.ECTOPIC})


@pytest.mark.parametrize(
    ("edit", "intervals", "gaps"),
    [
        (BeatEdit(added_s=1.4), [1000, 400, 600, 1000, 1000, 1000], [0, 0, 0, 0, 5000, 0]),
        (BeatEdit(removed_s=2.01), [1000, 2000, 1000, 1000], [0, 0, 5000, 0]),
        (BeatEdit(2, 2.2), [1000, 1200, 800, 1000, 1000], [0, 0, 0, 5000, 0]),
        (BeatEdit(1, 2.5), [2000, 500, 500, 1000, 1000], [0, 0, 0, 5000, 0]),
        (BeatEdit(removed_s=3), [1000, 1000, 1000, 1000], [0, 0, 6000, 0]),
        (BeatEdit(removed_s=8), [1000, 1000, 1000, 1000], [0, 0, 0, 6000]),
        (BeatEdit(removed_s=0), [1000, 1000, 1000, 1000], [1000, 0, 5000, 0]),
        (BeatEdit(removed_s=10), [1000, 1000, 1000, 1000], [0, 0, 0, 5000]),
    ],
)
def test_an_edit_leaves_every_other_beat_at_its_time(edit, intervals, gaps):
    edited = apply_beat_edits(RECORD, (edit,))
    assert (edited.intervals.tolist(), edited.gaps.tolist()) == (intervals, gaps)


def test_marks_beside_an_edit_go_and_the_others_stay_on_their_intervals():
    assert apply_beat_edits(RECORD, (BeatEdit(added_s=1.4),)).known_marks.tolist() == [0, 0, 0, 0, 0, Mark.ECTOPIC]


def test_edits_apply_in_order_and_keep_the_rest_of_the_record():
    record = dataclasses.replace(RECORD, simulated=True, spo2=Saturation(97, 95))
    edited = apply_beat_edits(record, (BeatEdit(added_s=0.5), BeatEdit(removed_s=0.5)))
    assert (edited.intervals.tolist(), edited.simulated, edited.spo2) == ([1000] * 5, True, Saturation(97, 95))


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (BeatEdit(removed_s=1.5), "no beat"),
        (BeatEdit(removed_s=float("nan")), "no beat"),
        (BeatEdit(added_s=1.05), "within 100 ms"),
        (BeatEdit(added_s=5), "Nothing was recorded"),
        (BeatEdit(added_s=11), "outside"),
        (BeatEdit(added_s=float("nan")), "outside"),
        (BeatEdit(0, 0.2), "first beat"),
    ],
)
def test_an_impossible_edit_says_why(edit, cause):
    with pytest.raises(BeatEditError, match=cause):
        apply_beat_edits(RECORD, (edit,))


def test_the_only_interval_stays():
    with pytest.raises(BeatEditError, match="only interval"):
        apply_beat_edits(Record.from_intervals([800]), (BeatEdit(removed_s=0.8),))
