"""Episodes of acute stress through a long record, and the trajectory of reserve and strain."""

from analysis.dynamics.stress.summary import LIMITS, SHORTEST_S, Stress, analyze_stress, is_long_enough

__all__ = ["LIMITS", "SHORTEST_S", "Stress", "analyze_stress", "is_long_enough"]
