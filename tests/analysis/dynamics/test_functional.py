import json
import math
from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis.dynamics.functional import PROTOCOLS, Protocol, Stage, Trial
from analysis.dynamics.functional.joining import join_stages
from analysis.dynamics.functional.protocols import BASELINE
from analysis.dynamics.simulation import beat_by_beat, simulate_trial
from analysis.inputs import MarkedStretch
from analysis.record import Mark
from analysis.simulation import simulate_fibrillation, simulate_rest, simulate_wave
from analysis.text import Text

REST = simulate_rest(hr=60, vlf=500, lf=500, hf=400, duration_s=310)
MARK_S = REST.duration_s


def after_rest(intervals, **known):
    return analysis.Record.from_intervals([*REST.intervals, *intervals], **known)


def standing(shortest=700, longest=875, level=800, beats=480):
    """The shortest interval is the 15th, and the longest the 30th."""
    numbers = np.arange(1, beats + 1)
    shape = np.interp(numbers, [0, 15, 30, 45], [1000, shortest, longest, level])
    return shape + (numbers > 45) * (15 * np.sin(numbers / 2) + 8 * np.sin(numbers * 1.4))


def run(record, protocol="orthostatic", marks=None, **arguments):
    first = PROTOCOLS[protocol].stages[1].key
    return analysis.run_protocol(record, protocol, marks=marks or {first: MARK_S}, **arguments).to_dict()


def measure(result, key):
    return next(one for one in result["functional_test"]["measures"] if one["key"] == key)


def breathing(ratio):
    size = (ratio - 1) / (ratio + 1)
    return after_rest(beat_by_beat(lambda t: 900 * (1 - size * math.sin(2 * math.pi * t / 10)), 61).intervals)


def straining(ratio):
    corners = [0, 13, 16, 22, 26, 45], [1000, 680, 680, 680 * ratio, 680 * ratio, min(1000, 680 * ratio)]
    return after_rest(beat_by_beat(lambda t: float(np.interp(t, *corners)), 120).intervals)


@pytest.mark.parametrize(
    ("ratio", "grade"), [(1.02, "borderline"), (1.04, "normal"), (1.25, "normal"), (1.7, "normal")]
)
def test_a_known_30_15_ratio_comes_out(ratio, grade):
    result = run(after_rest(standing(longest=700 * ratio, level=min(800, 700 * ratio))))
    assert result["ratio_30_15"] == pytest.approx(ratio, rel=0.002)
    assert measure(result, "ratio_30_15")["grade"] == grade


def test_a_heart_that_only_quickens_has_an_abnormal_30_15_ratio():
    result = run(after_rest(np.interp(np.arange(400), [0, 18], [1000, 850])))
    assert measure(result, "ratio_30_15")["grade"] == result["functional_test"]["grade"] == "abnormal"
    assert "reduced" in result["reaction"]
    assert "needs attention" in result["cautions"][0]
    assert run(straining(1.5), "valsalva")["cautions"][0].endswith("alone.")


@pytest.mark.parametrize("ratio", [1.05, 1.2, 1.45, 1.7])
def test_a_known_ei_ratio_comes_out(ratio):
    result = run(breathing(ratio), "paced_breathing")
    shortest = 900 * 2 / (1 + ratio)
    assert result["ei_ratio"] == pytest.approx(ratio, rel=0.02)
    assert result["hr_range"] == pytest.approx(60_000 / shortest * (1 - 1 / ratio), rel=0.03)


@pytest.mark.parametrize(("ratio", "grade"), [(1.08, "abnormal"), (1.15, "borderline"), (1.5, "normal"), (2, "normal")])
def test_a_known_valsalva_ratio_comes_out(ratio, grade):
    result = run(straining(ratio), "valsalva")
    assert result["valsalva_ratio"] == pytest.approx(ratio, rel=0.002)
    assert measure(result, "valsalva_ratio")["grade"] == grade


@pytest.mark.parametrize("kind", ["ecg", "ppg"])
def test_the_ratios_survive_the_way_through_a_waveform(kind):
    for record, protocol, key, ratio in [
        (after_rest(standing()), "orthostatic", "ratio_30_15", 1.25),
        (breathing(1.3), "paced_breathing", "ei_ratio", 1.3),
        (straining(1.6), "valsalva", "valsalva_ratio", 1.6),
    ]:
        heard = analysis.Record.from_waveforms(rate=125, **{kind: simulate_wave(record, kind, rate=125)})
        assert run(heard, protocol)[key] == pytest.approx(ratio, rel=0.02)


@pytest.mark.parametrize(("age", "grade"), [(24, "abnormal"), (39, "abnormal"), (40, "normal"), (19, None), (75, None)])
def test_ei_is_judged_by_age(age, grade):
    assert measure(run(breathing(1.11), "paced_breathing", age=age), "ei_ratio")["grade"] == grade


def test_an_older_persons_small_range_is_not_called_abnormal_when_ei_suits_the_age():
    assert run(breathing(1.11), "paced_breathing", age=62)["functional_test"]["grade"] == "borderline"


def test_a_rise_just_under_the_limit_is_not_printed_as_the_limit():
    result = run(after_rest(standing(560, 690, 60_000 / 89.7, beats=640)))
    assert measure(result, "hr_rise")["grade"] == "normal"
    assert 29.5 < result["hr_rise"] < 30
    assert "rises by 29." in result["reaction"]


def test_a_pause_dismissed_under_load_leaves_a_caution_in_place_of_its_alert():
    record = after_rest([*standing(beats=200), 3000, *standing()[200:]])
    assert run(record)["quality"]["alerts"] == ["pause"]
    pause = len(REST) + 200
    result = run(record, edits=analysis.Edits((MarkedStretch(pause, pause, Mark.ARTEFACT),)))
    assert result["quality"]["alerts"] == []
    assert any("marked as a lost signal" in caution for caution in result["cautions"])


def test_the_rise_is_the_sustained_one():
    assert run(after_rest(standing()))["hr_rise"] == pytest.approx(75 - 60, abs=0.3)
    steep = run(after_rest(standing(520, 640, 600, beats=640)))
    assert steep["hr_rise"] == pytest.approx(40, abs=0.3)
    assert "excessively" in steep["reaction"]


def test_pars_comes_from_the_baseline_alone_however_fast_the_heart_becomes():
    record = after_rest(np.interp(np.arange(1100), [0, 80], [1000, 400]))
    alone, result = analysis.analyze(REST, 40, "M").to_dict(), run(record, "ergometer", age=40, sex="M")
    for section in ("pars", "indices", "quality", "fragment", "norms"):
        assert result[section] == alone[section]
    assert result["pars"]
    assert len(result["marks"]) == len(record)


def test_a_long_baseline_gives_its_last_five_minutes():
    rest = simulate_rest(hr=60, vlf=500, lf=500, hf=400, duration_s=2000)
    result = run(analysis.Record.from_intervals([*rest.intervals, *standing()]), marks={"stand": rest.duration_s})
    assert result["fragment"]["end_s"] == pytest.approx(rest.duration_s, abs=1.5)
    assert result["pars"]
    assert result["long_term"] is None


def test_stages_are_compared_on_equal_lengths_without_the_transient():
    stage = run(after_rest(standing(beats=250)))["stages"][1]
    length_s = stage["to_s"] - stage["from_s"]
    piece = REST.intervals[REST.times_s > MARK_S - length_s]
    assert stage["from_s"] == pytest.approx(MARK_S + 60)
    assert stage["baseline"]["sdnn"] == pytest.approx(piece.std(ddof=1))
    assert stage["indices"]["sdnn"] == pytest.approx(math.sqrt((15**2 + 8**2) / 2), rel=0.03)
    assert stage["indices"]["vlf"] is None
    assert "too short" in stage["withheld"]["vlf"]


def test_a_premature_beat_is_not_taken_for_an_extreme():
    intervals = standing()
    intervals[22:24] += [-280, 280]
    assert run(after_rest(intervals))["ratio_30_15"] == pytest.approx(1.25, rel=0.002)


def test_lost_beats_keep_their_numbers_and_never_make_a_ratio_abnormal():
    def with_hole(intervals):
        return after_rest(np.delete(intervals, slice(8, 20)), gaps={len(REST) + 8: intervals[8:20].sum()})

    strong = measure(run(with_hole(standing(longest=1000))), "ratio_30_15")
    assert strong["value"] == pytest.approx(1000 / 820)
    assert "may be higher" in strong["remark"]
    weak = run(with_hole(standing(longest=735, level=735) + (np.arange(480) // 4 == 5) * 20))
    assert weak["ratio_30_15"] is None
    assert "Repeat" in weak["withheld"]["ratio_30_15"]


@pytest.mark.parametrize(("beats", "alert"), [([3400], "pause"), ([450, 440, 450, 1100], "fast_run")])
def test_a_pause_or_a_fast_run_under_load_raises_its_alert(beats, alert):
    assert run(after_rest(np.insert(standing(), 200, beats)))["quality"]["alerts"] == [alert]


def test_no_reaction_is_judged_in_an_irregular_rhythm_or_with_a_pacemaker():
    irregular = simulate_fibrillation(hr=80, duration_s=680)
    for result in (
        run(irregular),
        run(after_rest(irregular.intervals)),
        run(after_rest(standing()), circumstances=analysis.Circumstances(flags=("pacemaker",))),
    ):
        assert result["reaction"].startswith("The reaction is not judged")
        assert result["functional_test"]["grade"] is None


def test_a_users_marks_reach_both_the_baseline_and_the_load():
    edits = analysis.Edits((MarkedStretch(len(REST) - 2, len(REST) + 1, Mark.ARTEFACT),))
    marks = run(after_rest(standing()), edits=edits)["marks"]
    assert marks[len(REST) - 3 : len(REST) + 3] == ["normal", *["artefact"] * 4, "normal"]


@pytest.mark.parametrize("length_s", [180, 330])
def test_fleishman_reads_the_level_and_the_reactions(length_s):
    def stage(vlf, duration_s=length_s):
        return simulate_rest(hr=64, vlf=vlf, lf=500, hf=400, duration_s=duration_s, seed=vlf)

    parts = [stage(40, 300), stage(160), stage(41), stage(10, 180), stage(42)]
    record, trial = join_stages(PROTOCOLS["fleishman"], parts, transitions_seen=False)
    result = run(record, "fleishman", trial.marks, age=30, sex="F")
    assert result["vlf_arithmetic"] == pytest.approx(160, rel=0.1)
    assert result["vlf_hyperventilation"] == pytest.approx(10, rel=0.1)
    assert "single three-minute" in measure(result, "vlf_hyperventilation")["remark"]
    for words in ("at rest is low", "arithmetic: VLF rises", "Hyperventilation: VLF falls"):
        assert words in result["reaction"]


def test_separate_files_give_no_30_15_unless_they_hold_the_transition():
    parts = [REST, analysis.Record.from_intervals(standing())]
    for seen, expected in ((False, None), (True, pytest.approx(1.25))):
        record, trial = join_stages(PROTOCOLS["orthostatic"], parts, transitions_seen=seen)
        values = analysis.analyze(record, trial=trial).functional_test.values
        assert values["ratio_30_15"] == expected
        assert values["hr_rise"] == pytest.approx(15, abs=0.3)


@pytest.mark.parametrize("key", PROTOCOLS)
def test_every_protocol_gives_plain_data_wherever_it_is_cut_short(key):
    record, trial = simulate_trial(PROTOCOLS[key])
    whole = analysis.analyze(record, 30, "F", trial=trial).functional_test
    assert [stage.key for stage in whole.stages] == [stage.key for stage in PROTOCOLS[key].stages]
    assert None not in whole.values.values()
    assert whole.grade != "abnormal"
    assert not whole.cautions
    for count in (3, 40, 340, 345, 360, 385, 450):
        cut = analysis.Record.from_intervals(record.intervals[:count])
        marks = {stage: at_s for stage, at_s in trial.marks.items() if at_s < cut.duration_s}
        result = analysis.analyze(cut, trial=replace(trial, marks=marks, aborted=Text("Unwell.", "Плохо."))).to_dict()
        assert json.loads(json.dumps(result, allow_nan=False))["functional_test"]["grade"] != "normal"


def test_a_protocol_of_ones_own_is_described_and_not_graded():
    cold = Stage("cold", Text("Cold", "Холод"), Text("Hand in water.", "Руку в воду."), 120, transient_s=45)
    protocol = Protocol("cold", cold.name, (BASELINE, cold))
    test = analysis.run_protocol(after_rest(standing()), protocol, {"cold": MARK_S}).test
    assert test.reaction.en == "Cold: heart rate 75 a minute against 60 at rest."
    assert test.grade is None
    assert test.stages[1].end_s == MARK_S + 120


@pytest.mark.parametrize(
    ("protocol", "marks", "words"),
    [
        ("tilt", {"stand": 310}, "no protocol 'tilt'"),
        ("orthostatic", {}, "Mark the start"),
        ("orthostatic", {"recovery": 400}, "Mark the start"),
        ("orthostatic", {"standing": 310}, "stand, recovery"),
        ("orthostatic", {"stand": 9000}, "within the record"),
        ("orthostatic", {"stand": math.nan}, "within the record"),
        ("orthostatic", {"stand": "5:10"}, "within the record"),
        ("orthostatic", {"stand": 0}, "at least 5 s after"),
        ("orthostatic", {"stand": 310, "recovery": 300}, "at least 5 s after"),
    ],
)
def test_marks_that_do_not_fit_are_refused_with_the_cause(protocol, marks, words):
    with pytest.raises(analysis.ProtocolError, match=words):
        analysis.run_protocol(after_rest(standing()), protocol, marks)


def test_a_trial_needs_no_marks_when_it_was_stopped_at_rest():
    test = analysis.analyze(REST, trial=Trial(PROTOCOLS["valsalva"], aborted=Text("No.", "Нет."))).functional_test
    assert len(test.stages) == 1
    assert "did not reach" in test.withheld["valsalva_ratio"].en


def stopped(key, stage, after_s, *, recorded_on=False):
    """The simulated test, stopped so long into a stage."""
    record, trial = simulate_trial(PROTOCOLS[key])
    at_s = trial.marks[stage] + after_s
    marks = {name: start_s for name, start_s in trial.marks.items() if start_s < at_s}
    trial = replace(trial, marks=marks, aborted=Text("Unwell.", "Плохо."), stopped_s=at_s if recorded_on else None)
    kept = record if recorded_on else analysis.Record.from_intervals(record.intervals[record.times_s <= at_s])
    return analysis.analyze(kept, 30, "F", trial=trial).functional_test


@pytest.mark.parametrize("recorded_on", [False, True], ids=["record ends", "record goes on"])
@pytest.mark.parametrize(
    ("key", "stage", "after_s", "given"),
    [
        ("orthostatic", "stand", 20, []),
        ("orthostatic", "stand", 65, ["ratio_30_15"]),
        ("orthostatic", "stand", 170, ["ratio_30_15"]),
        ("orthostatic", "stand", 185, ["ratio_30_15", "hr_rise", "si_ratio"]),
        ("paced_breathing", "breathing", 40, []),
        ("paced_breathing", "recovery", 10, ["ei_ratio", "hr_range"]),
        ("valsalva", "strain", 12, []),
        ("valsalva", "recovery", 30, []),
        ("valsalva", "recovery", 50, ["valsalva_ratio"]),
        ("fleishman", "arithmetic", 180, ["vlf_baseline"]),
        ("fleishman", "first_recovery", 60, ["vlf_baseline", "vlf_arithmetic"]),
    ],
)
def test_a_stopped_test_withholds_each_measure_whose_window_was_not_recorded(key, stage, after_s, given, recorded_on):
    test = stopped(key, stage, after_s, recorded_on=recorded_on)
    assert [name for name, value in test.values.items() if value is not None] == given
    assert {*test.withheld, *given} == {*test.values}
    assert len(test.values) == {"orthostatic": 4, "paced_breathing": 2, "valsalva": 1, "fleishman": 5}[key]
    assert [one.grade for one in test.measures if one.key not in given] == [None] * len(test.withheld)


def test_the_30_15_ratio_needs_the_39th_beat():
    assert run(after_rest(standing(beats=38)))["ratio_30_15"] is None
    assert run(after_rest(standing(beats=40)))["ratio_30_15"] == pytest.approx(1.25)


def test_a_rise_is_withheld_when_its_minutes_are_lost_and_remarked_on_when_the_last_is_cut():
    intervals = standing()
    holed = after_rest(np.delete(intervals, slice(80, 210)), gaps={len(REST) + 80: intervals[80:210].sum()})
    assert "lost or left out" in run(holed)["withheld"]["hr_rise"]
    brief = measure(run(after_rest(intervals), marks={"stand": MARK_S, "recovery": MARK_S + 150}), "hr_rise")
    assert (brief["value"], "lasted 150 s" in brief["remark"]) == (pytest.approx(15, abs=0.3), True)
    assert run(after_rest(intervals), marks={"stand": MARK_S, "recovery": MARK_S + 130})["hr_rise"] is None


def test_a_load_that_ended_within_its_transient_is_not_described():
    test = stopped("ergometer", "load", 60)
    assert (test.judged, "heart rate" in test.reaction.en) == (False, False)
    assert "only the transient" in test.cautions[0].en


@pytest.mark.parametrize("key", ["orthostatic", "paced_breathing", "valsalva", "handgrip"])
def test_nothing_is_graded_after_a_baseline_of_seconds(key):
    test = run(after_rest(standing()), key, {PROTOCOLS[key].stages[1].key: 6.04})["functional_test"]
    assert (test["judged"], test.get("hr_rise")) == (False, None)
    assert "baseline is too short" in test["reaction"]
    assert not any(one["grade"] for one in test["measures"])
