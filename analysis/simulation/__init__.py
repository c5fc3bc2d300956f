"""Control records of known variability, and the self-test that runs them. All of it is labelled as simulated."""

from analysis.simulation.conformance import Check, self_test
from analysis.simulation.files import control_file
from analysis.simulation.rhythms import simulate_day, simulate_fibrillation, simulate_rest
from analysis.simulation.waveforms import simulate_wave

__all__ = [
    "Check",
    "control_file",
    "self_test",
    "simulate_day",
    "simulate_fibrillation",
    "simulate_rest",
    "simulate_wave",
]
