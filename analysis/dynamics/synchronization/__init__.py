"""Phase synchronization of the 0.1 Hz rhythms in the heart rate and in the pulse wave."""

SHORTEST_S = 480
"""The source records ten minutes; eight are accepted (ours)."""
