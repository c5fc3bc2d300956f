import math

import numpy as np
import pytest

from analysis.indices import curves
from tests.analysis.indices.measuring import beats, index, noise, result
from tests.analysis.series import resting_series, sine_series


def logistic_map(count=1500):
    """Its Lyapunov exponent and its entropy are ln 2, and it lies on a curve."""
    values = [0.3141]
    for _ in range(count):
        values.append(4 * values[-1] * (1 - values[-1]))
    return 600 + 400 * np.array(values)


def by_definition(intervals, left_out):
    """Sample and approximate entropy, by comparing every run with every other."""
    kept = np.delete(intervals, left_out)
    starts = {m: [i for i in range(len(intervals) - m + 1) if not set(range(i, i + m)) & set(left_out)] for m in (2, 3)}

    def alike(positions, m):
        runs = intervals[np.add.outer(positions, np.arange(m))]
        return np.abs(runs[:, None] - runs).max(axis=2) <= 0.2 * kept.std(ddof=1)

    pairs = [alike(starts[3], m).sum() - len(starts[3]) for m in (2, 3)]
    phi = [np.log(alike(starts[m], m).mean(axis=1)).mean() for m in (2, 3)]
    return math.log(pairs[0] / pairs[1]), phi[0] - phi[1]


@pytest.mark.parametrize("count", [126, 127, 128, 129, 400])
@pytest.mark.parametrize("left_out", [[], [0, 62, 63, 100]])
def test_entropies_follow_their_definitions(count, left_out):
    intervals = (np.convolve(noise(count + 3), np.ones(4) / 4, "valid") / 4).round() * 4
    measured = [index(key, intervals, left_out=left_out) for key in ("sampen", "apen")]
    assert measured == pytest.approx(by_definition(intervals, left_out))


def test_sample_entropy_of_white_noise_is_the_chance_of_a_match():
    assert index("sampen", noise(3000)) == pytest.approx(-math.log(math.erf(0.1)), rel=0.03)


def test_a_repeating_rhythm_has_no_entropy():
    assert index("sampen", [700, 800, 900, 850] * 50) == pytest.approx(0)


@pytest.mark.parametrize(("key", "boxes"), [("dfa_alpha1", range(4, 13)), ("dfa_alpha2", range(13, 65))])
def test_dfa_follows_its_definition(key, boxes):
    intervals = noise(333)
    profile = np.cumsum(intervals - intervals.mean())

    def fluctuation(size):
        pieces = profile[: len(profile) // size * size].reshape(-1, size).T
        return math.sqrt(np.polyfit(np.arange(size), pieces, 1, full=True)[1].mean() / size)

    assert index(key, intervals) == pytest.approx(
        np.polyfit(np.log(boxes), np.log(list(map(fluctuation, boxes))), 1)[0]
    )


def test_dfa_tells_white_noise_from_a_random_walk():
    assert index("dfa_alpha2", noise(20_000)) == pytest.approx(0.5, abs=0.03)
    assert index("dfa_alpha2", 800 + np.cumsum(noise(20_000, sd=1) - 800)) == pytest.approx(1.5, abs=0.04)


def test_the_logistic_map_has_its_known_exponent_entropy_and_dimension():
    assert index("lyapunov", logistic_map()) == pytest.approx(math.log(2), rel=0.05)
    assert index("k2_entropy", logistic_map()) == pytest.approx(math.log(2), rel=0.1)
    assert index("correlation_dimension", logistic_map()) == pytest.approx(1, abs=0.15)


def test_a_pure_wave_is_a_stable_closed_curve():
    intervals = 800 + 50 * np.sin(1.3606 * np.arange(600))  # 4.618 beats a wave: no phase ever recurs.
    assert index("lyapunov", intervals) == pytest.approx(0, abs=0.02)
    assert index("k2_entropy", intervals) == pytest.approx(0, abs=0.02)
    assert index("correlation_dimension", intervals) == pytest.approx(1, abs=0.15)
    assert index("singular_share", intervals) == pytest.approx(100)


def test_noise_fills_every_dimension():
    assert index("correlation_dimension", noise(1000)) == pytest.approx(4, abs=0.5)
    assert index("singular_share", noise(20_000)) == pytest.approx(20, abs=1.5)
    assert curves.singular_values(beats(noise(20_000))) == pytest.approx(np.full(10, 30), rel=0.04)


def test_peak_to_valley_is_twice_the_respiratory_amplitude():
    assert index("peak_valley", sine_series(600, (30, 0.23), (40, 0.03))) == pytest.approx(60, rel=0.05)


def test_demodulation_gives_each_waves_amplitude():
    assert index("lf_amplitude", resting_series()) == pytest.approx(40, rel=0.05)
    assert index("hf_amplitude", resting_series()) == pytest.approx(30, rel=0.05)


def test_demodulation_follows_a_change_of_amplitude():
    intervals = sine_series(600, (10, 0.25), duration_s=152) + sine_series(600, (40, 0.25), duration_s=150)
    trace = curves.demodulation(beats(intervals))["hf"]
    assert np.interp([130, 175], trace.times_s, trace.values_ms) == pytest.approx([10, 40], rel=0.08)


@pytest.mark.parametrize("width", [5, 9, 23, 25])
def test_a_digital_filter_passes_a_wave_by_the_gain_of_a_moving_average(width):
    turn = 2 * math.pi / 40
    gain = math.sin(width * turn / 2) / (width * math.sin(turn / 2))
    intervals = 800 + 50 * np.sin(turn * np.arange(400 + width - 1))
    assert index(f"filter_{width}", intervals) == pytest.approx(gain * 50 / math.sqrt(2), rel=0.005)


def test_the_research_indices_come_only_on_request():
    assert result(resting_series())["on_request"] is None
    assert result(resting_series(), on_request=True)["on_request"]["hf_amplitude"] == pytest.approx(30, rel=0.05)


def test_a_short_record_says_why_it_has_no_research_indices():
    found = result(resting_series(100), on_request=True)
    assert found["on_request"]["lyapunov"] is None
    assert "270 s" in found["withheld"]["on_request.lyapunov"]
