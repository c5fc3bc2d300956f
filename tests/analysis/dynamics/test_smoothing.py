import numpy as np
import pytest

from analysis import Record
from analysis.dynamics.smoothing import smooth
from analysis.indices import Beats
from analysis.record import Mark
from analysis.simulation import simulate_rest


def beats(intervals, **known):
    record = Record.from_intervals(intervals, **known)
    return Beats.of(record, record.known_marks)


@pytest.mark.parametrize("window", [1, 7, 30, 1000])
def test_slow_plus_fast_gives_back_the_series(window):
    intervals = simulate_rest(hr=70, vlf=600, lf=600, hf=400).intervals
    found = smooth(beats(intervals), window).components
    assert found["slow"] + found["fast"] == pytest.approx(intervals, abs=1e-9)


def test_the_means_are_centred_and_shrink_at_the_ends():
    found = smooth(beats([600, 900, 600, 900, 1200]), 3, 3).components
    assert found["slow"] == pytest.approx([750, 700, 800, 900, 1050])
    assert found["fast"] == pytest.approx([-150, 200, -200, 0, 150])
    assert found["middle"] == pytest.approx([25, -50, 0, -50 / 3, 75])


def test_a_left_out_interval_and_a_gap_spoil_no_neighbour():
    found = smooth(beats([800, 300, 800, 600, 600], known_marks={1: Mark.ECTOPIC}, gaps={3: 60_000}), 5)
    assert found.components["slow"] == pytest.approx([800, np.nan, 800, 600, 600], nan_ok=True)
    assert found.portrait("slow", 1)[1] == pytest.approx([np.nan, 800, np.nan, 600], nan_ok=True)


def test_a_wave_is_a_circle_at_a_quarter_of_its_period():
    found = smooth(beats(500 + 40 * np.sin(2 * np.pi * np.arange(400) / 20)), 20).between(20, 180)
    assert np.hypot(*found.portrait("fast", 5)) == pytest.approx(40, abs=0.01)
    assert found.period_s(5) == pytest.approx(20 * 0.5, rel=0.001)
