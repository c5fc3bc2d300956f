"""Interval series whose indices are known from theory."""

import math


def sine_series(mean_ms, *sines, duration_s=300):
    """Each interval is the mean plus the (amplitude in ms, frequency in Hz) sines at its start."""
    intervals, t = [], 0.0
    while t < duration_s:
        intervals.append(mean_ms + sum(size * math.sin(2 * math.pi * hz * t) for size, hz in sines))
        t += intervals[-1] / 1000
    return intervals


def resting_series(duration_s=300):
    """LF of 800 ms² and HF of 450 ms², since a sine of amplitude A carries A²/2."""
    return sine_series(1000, (40, 0.10), (30, 0.25), duration_s=duration_s)
