"""Phase synchronization of the 0.1 Hz rhythms in the heart rate and in the pulse wave."""

SHORTEST_S = 480
"""The shortest record that is analysed: eight minutes (ours). The source records ten."""
