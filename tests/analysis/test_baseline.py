import json
import math

import numpy as np
import pytest

from analysis.baseline import Baseline, Sitting, mismatches, variation_for
from analysis.baseline.__main__ import main
from analysis.baseline.fitting import fit_variation, flagged_by_chance, flagged_shares
from analysis.baseline.variation import SCALES, Variation
from analysis.indices import RESTING
from analysis.simulation import simulate_rest


def minute(hr=70, rmssd=40, si=100, **facts):
    return Sitting({"hr": hr, "rmssd": rmssd, "si": si}, **{"duration_s": 60, "obstacles": ("short",)} | facts)


def judged(new, earlier):
    return {deviation.key: deviation for deviation in Baseline.of(new, earlier).deviations()}


def test_five_earlier_records_are_needed():
    assert judged(minute(), [minute()] * 4) == {}
    assert set(judged(minute(), [minute()] * 5)) == {"hr", "rmssd", "si"}


def test_centre_and_spread_are_the_median_and_the_scaled_mad():
    # Median 70; absolute deviations 10 5 0 5 50, so the MAD is 5 whatever the outlier.
    hr = judged(minute(hr=95), [minute(hr=hr) for hr in (60, 65, 70, 75, 120)])["hr"]
    spread = 5 * 1.4826 * 5 / 4.2
    assert (hr.usual, hr.spreads, hr.high) == pytest.approx((70, 25 / spread, 70 + 2.5 * spread))


@pytest.mark.parametrize(("hr", "flagged"), [(80, False), (80.1, True), (60, False), (59.9, True)])
def test_identical_records_get_the_least_spread_and_the_border_is_not_flagged(hr, flagged):
    assert judged(minute(hr=hr), [minute()] * 5)["hr"].is_flagged == flagged


def test_rmssd_and_the_stress_index_are_judged_by_ratio_and_strain_has_a_side():
    halved, doubled = (judged(minute(rmssd=40 * k, si=100 / k**2), [minute()] * 5) for k in (0.5, 2))
    assert halved["rmssd"].spreads == pytest.approx(-math.log(2) / 0.25) == -doubled["rmssd"].spreads
    assert [halved[key].is_towards_strain for key in ("rmssd", "si")] == [True, True]
    assert [doubled[key].is_towards_strain for key in ("rmssd", "si")] == [False, False]


def test_only_the_latest_twenty_count():
    assert judged(minute(), [minute(hr=62)] * 20 + [minute(hr=90)] * 30)["hr"].usual == 62


@pytest.mark.parametrize(
    ("facts", "code"),
    [
        ({"posture": "seated"}, "posture"),
        ({"source": "ppg"}, "source"),
        ({"duration_s": 120}, "length"),
        ({"simulated": True}, "simulated"),
        ({"obstacles": ("short", "unusable")}, "unusable"),
        ({"obstacles": ("irregular", "short")}, "unusable"),
        ({"obstacles": ("pacemaker", "short")}, "unusable"),
        ({"duration_s": 50}, "unusable"),
    ],
)
def test_an_unlike_record_is_not_compared_and_stays_out_of_the_baseline(facts, code):
    assert mismatches(minute(), minute(**facts)) == (code,)
    assert judged(minute(), [minute()] * 4 + [minute(**facts)]) == {}
    assert judged(minute(**facts), [minute()] * 5) == {}


def test_every_length_that_gets_pars_compares_with_every_other():
    assert mismatches(minute(duration_s=270), minute(duration_s=330)) == ()


def test_a_record_without_an_index_is_not_judged():
    assert judged(minute(si=None), [minute()] * 5) == judged(minute(rmssd=0), [minute()] * 5) == {}


def test_people_who_vary_by_the_least_spread_are_seldom_flagged():
    assert flagged_by_chance(20, 1, people=500) < 0.06


def test_a_change_is_judged_on_the_scale_of_its_index():
    variation = Variation(100, {"rmssd": math.log(1.5), "pnn50": math.pi / 6, "pars_adjusted": 2})
    assert [variation.direction("rmssd", 30, after) for after in (19, 21, 44, 46, None)] == [-1, 0, 0, 1, None]
    assert variation.usual_repeat("rmssd", 30) == pytest.approx((20, 45))
    assert variation.usual_repeat("pnn50", 0) == pytest.approx((0, 25))
    assert [variation.direction("pars_adjusted", 2, after) for after in (4, 5)] == [0, 1]
    assert variation.direction("si", 100, 900) is None


def test_every_main_index_has_limits_and_a_minute_has_wider_ones():
    five, one = variation_for(300).limits, variation_for(60).limits
    assert {index.key for index in RESTING if index.main} < set(five) == set(SCALES)
    assert all(one[key] > five[key] for key in one)
    assert variation_for(200).limits == one
    assert variation_for(40).limits == {}


def test_the_fitted_limit_is_that_of_theory():
    # Two independent errors of SD 0.1 differ by at most 1.96 x 0.1 x sqrt(2) in 95% of repeats.
    random = np.random.default_rng(1)
    values = random.lognormal(3.5, 0.6, (4000, 1)) * random.lognormal(0, 0.1, (4000, 2))
    pairs = [({"rmssd": first}, {"rmssd": second}) for first, second in values]
    assert fit_variation(pairs).limits == {"rmssd": pytest.approx(0.277, rel=0.04)}
    assert flagged_shares(pairs)["rmssd"] == pytest.approx(0.05, abs=0.01)


def cohort(folder, people):
    (folder / "rr").mkdir()
    (folder / "subjects.csv").write_text("record,age,sex\n" + "a,30,F\n" * people)
    intervals = np.concatenate([simulate_rest(hr=hr, vlf=400, lf=500, hf=400).intervals for hr in (60, 66, 66)])
    (folder / "rr" / "a.csv").write_text("rr_ms\n" + "\n".join(f"{interval:.0f}" for interval in intervals))
    return str(folder)


def test_the_command_fits_a_cohort_and_refuses_a_small_one(tmp_path, monkeypatch, capsys):
    folder, output = cohort(tmp_path, 2), tmp_path / "variation.json"
    with pytest.raises(SystemExit):
        main([folder])
    assert "2 were found" in capsys.readouterr().err
    monkeypatch.setattr("analysis.baseline.fitting.FEWEST_PEOPLE", 1)
    monkeypatch.setattr("analysis.baseline.fitting.flagged_by_chance", lambda *arguments: 0)
    main([folder, "--output", str(output)])
    limits = json.loads(output.read_text())["lengths_s"]["300"]["limits"]
    assert limits["hr"] == pytest.approx(math.log(66 / 60), abs=0.005)
