"""The result's `waves` section, on ECGs whose boundaries are known."""

from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis.beats import BeatEdit, apply_beat_edits
from analysis.dynamics.functional import PROTOCOLS
from analysis.dynamics.functional.joining import join_stages
from analysis.inputs import Circumstances, Edits, MarkedStretch
from analysis.readers import ReadError, require_length
from analysis.record import Mark, Record
from analysis.storage import pack, unpack
from tests.analysis.delineation.known_ecg import known_ecg

CYCLES = 0.8 + 0.02 * np.sin(np.arange(380))


def record_of(beats=380, gain=1, mv_per_unit=1, **shape):
    ecg = known_ecg(beats, **{"cycle": np.resize(CYCLES, beats), **shape})
    return Record.from_waveforms(rate=ecg.rate, ecg=gain * ecg.samples, mv_per_unit=mv_per_unit)


def result_of(record, **arguments):
    return analysis.analyze(record, 40, "F", **arguments).to_dict()


def medians(result):
    return {key: series and series["median"] for key, series in result["waves"]["series"].items()}


def test_the_medians_are_those_of_the_ecg():
    found = medians(result_of(record_of(pq=0.18, qrs=0.1, qt=0.4, st=0.15, gain=200, mv_per_unit=0.005)))
    assert (found["pq"], found["qrs"], found["qt"]) == pytest.approx((180, 100, 400), abs=16)
    assert found["qtc_bazett"] == pytest.approx(found["qt"] / 0.8 ** (1 / 2), abs=1.5)
    assert found["qtc_fridericia"] == pytest.approx(found["qt"] / 0.8 ** (1 / 3), abs=1.5)
    assert found["st"] == pytest.approx(0.15, abs=0.02)


def test_the_series_follow_the_beats_and_give_their_variability():
    qt = 0.38 + 0.01 * np.sin(np.arange(380) / 3)
    waves = result_of(record_of(qt=qt))["waves"]
    series = waves["series"]["qt"]
    assert len(series["values"]) == len(waves["times_s"]) == 379
    assert np.corrcoef(np.array(series["values"], dtype=float)[:-1], qt[1:-1])[0, 1] > 0.95
    assert series["sd"] == pytest.approx(10 / np.sqrt(2), abs=1)
    assert waves["series"]["pq"]["sd"] < 2


def test_the_averaged_beat_has_the_ecgs_height_and_its_boundaries():
    result = result_of(record_of(r=1.4))
    beat, found = result["waves"]["average_beat"], medians(result)
    assert (max(beat["samples"]), beat["calibrated"]) == (pytest.approx(1.4, abs=0.05), True)
    assert beat["start_ms"] + beat["step_ms"] * np.argmax(beat["samples"]) == pytest.approx(0, abs=4)
    assert beat["qrs_onset_ms"] == pytest.approx(-43, abs=8)
    assert beat["t_end_ms"] - beat["qrs_onset_ms"] == pytest.approx(found["qt"], abs=0.2)


def test_the_waves_are_the_fragments():
    record = record_of(800, qt=np.repeat([0.36, 0.42], 400), t=np.repeat([0.3, -0.3], 400))
    early, late = (result_of(record, edits=Edits(fragment_start_s=start_s)) for start_s in (0, 335))
    assert (medians(early)["qt"], medians(late)["qt"]) == pytest.approx((360, 420), abs=12)
    assert min(late["waves"]["average_beat"]["samples"]) < -0.28 < min(early["waves"]["average_beat"]["samples"])


@pytest.mark.parametrize(
    ("shape", "key", "cause"),
    [
        ({"mv_per_unit": None}, "st", "amplitude"),
        ({"cycle": 0.5, "qt": 0.29, "pq": 0.13}, "st", "over 110"),
        ({"p": 0}, "pq", "No steady P wave"),
        ({"t": 0}, "qt", "flat"),
    ],
)
def test_what_cannot_be_measured_is_withheld_alone(shape, key, cause):
    result = result_of(record_of(**shape))
    assert result["waves"]["series"][key] is None
    assert cause in result["withheld"][f"waves.{key}"]
    assert result["waves"]["series"]["qrs"]


def test_an_irregular_rhythm_has_no_pq_and_no_corrected_qt():
    result = result_of(record_of(p=0, cycle=np.random.default_rng(1).uniform(0.65, 1.1, 380)))
    assert {key for key, median in medians(result).items() if median is None} == {"pq", "qtc_bazett", "qtc_fridericia"}


def test_the_whole_section_is_withheld_with_its_reason():
    record = record_of(60)
    for result, cause in (
        (result_of(record_of(60, rate=75)), "75 samples a second"),
        (result_of(record, circumstances=Circumstances(flags=("pacemaker",))), "pacemaker"),
        (result_of(replace(record, ecg=None)), "not measured"),
    ):
        assert result["waves"] is None
        assert cause in result["withheld"]["waves"]


def test_intervals_have_no_waves_and_say_nothing_of_them():
    result = result_of(Record.from_intervals(1000 * CYCLES))
    assert (result["waves"], "waves" in result["withheld"]) == (None, False)


def test_the_waves_set_no_zone():
    usual, long = (result_of(record_of(qt=qt, st=st)) for qt, st in ((0.38, 0), (0.52, 0.3)))
    assert usual["pars"]["score"] == long["pars"]["score"]
    assert (usual["cautions"], usual["quality"]["alerts"]) == (long["cautions"], long["quality"]["alerts"])


def test_a_stored_record_gives_the_same_waves():
    record = record_of()
    assert result_of(unpack(pack(record)))["waves"] == result_of(record)["waves"]


def test_marked_and_moved_beats_leave_the_series_and_shift_no_other():
    record = record_of(qt=0.38 + 0.01 * np.sin(np.arange(380)))
    moved = apply_beat_edits(record, [BeatEdit(removed_s=record.times_s[9], added_s=record.times_s[9] + 0.03)])
    edits = Edits((MarkedStretch(100, 119, Mark.ARTEFACT), MarkedStretch(5, 15, Mark.NORMAL)))
    before, after = (result_of(one, edits=its)["waves"] for one, its in ((record, Edits()), (moved, edits)))
    expected = before["series"]["qt"]["values"]
    assert after["series"]["qt"]["values"] == [*expected[:9], None, *expected[10:100], *expected[120:]]


def test_a_watchs_strip_gives_its_rate_waves_and_rough_variability_but_no_score():
    record = record_of(33, rate=512)
    require_length(record)
    result = result_of(record)
    assert result["record"]["duration_s"] < 26
    assert {key for key, value in result["indices"].items() if value is not None} == {"hr", "mean_nn", "sdnn", "rmssd"}
    assert result["indices"]["hr"] == pytest.approx(75, abs=0.2)
    assert "30 s" in result["caveats"]["rmssd"]
    assert medians(result)["pq"] == pytest.approx(160, abs=12)
    assert (result["pars"], result["obstacles"]) == (None, ["short"])


def test_as_few_intervals_without_their_ecg_are_still_refused():
    with pytest.raises(ReadError, match="at least 30 s"):
        require_length(Record.from_intervals(1000 * CYCLES[:32]))


def test_the_files_of_a_tests_stages_keep_their_measurements_when_joined():
    parts = [record_of(qt=0.4), record_of(qt=0.34, seed=1)]
    record, trial = join_stages(PROTOCOLS["orthostatic"], parts, transitions_seen=False)
    own = np.concatenate([part.ecg.column("qt_ms", part.times_s) for part in parts])
    np.testing.assert_array_equal(record.ecg.column("qt_ms", record.times_s), own)
    assert medians(result_of(record, trial=trial)) == medians(result_of(parts[0]))
