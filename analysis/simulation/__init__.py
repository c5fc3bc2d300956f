"""Control records of known variability, and the self-test that runs them. All of it is labelled as simulated."""

from analysis.simulation.rhythms import simulate_day, simulate_fibrillation, simulate_rest

__all__ = ["simulate_day", "simulate_fibrillation", "simulate_rest"]
