import numpy as np
import pytest

from analysis.inputs import Edits, MarkedStretch
from analysis.record import Mark
from tests.analysis.cleaning.cases import analyzed, replaced, with_premature_beats
from tests.analysis.series import resting_series


def marked(*stretches, **others):
    return Edits(tuple(MarkedStretch(*stretch) for stretch in stretches), **others)


def test_a_users_mark_overrides_the_automatic_one_and_the_later_mark_holds():
    edits = marked((100, 101, Mark.NORMAL), (10, 12, Mark.ARTEFACT), (11, 11, Mark.EXTRA))
    marks = analyzed(with_premature_beats([100]), edits=edits)["marks"]
    assert marks[100:102] == ["normal", "normal"]
    assert marks[9:14] == ["normal", "artefact", "extra", "artefact", "normal"]


@pytest.mark.parametrize(("first", "last"), [(-1, 3), (5, 4), (10, 5000)])
def test_a_mark_outside_the_record_is_refused(first, last):
    with pytest.raises(ValueError, match="does not lie within"):
        analyzed(resting_series(), edits=marked((first, last, Mark.ARTEFACT)))


@pytest.mark.parametrize(("start_s", "expected_s"), [(120, 120), (5000, 300), (-5, 0)])
def test_a_moved_fragment_stays_five_minutes_long_and_inside_the_record(start_s, expected_s):
    fragment = analyzed(resting_series(600), edits=Edits(fragment_start_s=start_s))["fragment"]
    assert fragment["start_s"] == pytest.approx(expected_s, abs=1.1)
    assert fragment["end_s"] - fragment["start_s"] == pytest.approx(300, abs=1.1)


def test_only_a_physician_can_lift_the_rhythm_screen():
    series = with_premature_beats(range(20, 280, 20))
    everything = (0, len(series) - 1, Mark.NORMAL)
    assert analyzed(series, edits=marked(everything))["obstacles"] == ["ectopic"]
    result = analyzed(series, edits=marked(everything, sinus_confirmed=True))
    assert result["pars"]
    assert (result["quality"]["rhythm"], result["quality"]["overruled"]) == ("ectopic", True)
    assert any("overruled" in caution for caution in result["cautions"])


def test_an_overruled_irregular_rhythm_is_scored():
    series = np.random.default_rng(0).uniform(880, 1120, 300)
    assert analyzed(series)["obstacles"] == ["irregular"]
    assert analyzed(series, edits=Edits(sinus_confirmed=True))["pars"]


def test_confirming_sinus_rhythm_lifts_no_alert():
    assert analyzed(replaced(100, 3, [3000]), edits=Edits(sinus_confirmed=True))["obstacles"] == ["pause"]


def test_premature_beats_that_a_user_adds_count_in_the_screen():
    edits = marked(*((at, at + 1, Mark.ECTOPIC) for at in range(20, 280, 20)))
    quality = analyzed(resting_series(), edits=edits)["quality"]
    assert (quality["rhythm"], quality["premature_beats"]) == ("ectopic", 13)


def test_a_pause_marked_as_a_lost_signal_leaves_a_caution():
    result = analyzed(replaced(100, 3, [3000]), edits=marked((100, 100, Mark.ARTEFACT)))
    assert result["quality"]["alerts"] == []
    assert result["pars"]
    assert any("marked as a lost signal" in caution for caution in result["cautions"])


@pytest.mark.parametrize("mark", [Mark.NORMAL, Mark.ARTEFACT])
def test_a_verdict_that_rests_on_one_long_interval_waits_for_a_users_mark(mark):
    series = replaced(100, 1, [1650])
    result = analyzed(series)
    assert (result["marks"][100], result["quality"]["doubtful"], result["obstacles"]) == ("normal", [100], ["doubtful"])
    assert analyzed(series, edits=marked((100, 100, mark)))["pars"]
