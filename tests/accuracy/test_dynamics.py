"""Functional tests, stress and synchronization meet their targets, on fewer trials where these are slow."""

import pytest

from benchmarks.accuracy import dynamics
from tests.reference_data import needs_reference_data

pytestmark = pytest.mark.accuracy


def missed(*figures):
    return [f"{figure.name}: {figure.measured}" for figure in figures if not figure.met]


@needs_reference_data
def test_stand_ups_are_measured_and_found_and_rest_is_left_alone():
    assert missed(*dynamics.posture_figures(), dynamics.resting_figure(every=8)) == []


@needs_reference_data
def test_the_live_method_agrees_with_the_offline_one_in_patients():
    assert missed(dynamics.patients_agreement()) == []


def test_the_simulated_figures_hold():
    assert missed(dynamics.step_figure(20), dynamics.simulated_agreement(11)) == []


def test_independent_rhythms_are_seldom_significant():
    # Of 40 trials at 5%, more than 5 are significant once in 70 times.
    assert dynamics.chance_figure(40).value <= 100 * 5 / 40
