"""Simulated waves with beats at known times. The first beat is at `LEAD_S`."""

import numpy as np

LEAD_S = 0.6
P_WAVE, T_WAVE = (0.15, -0.16, 0.025), (0.3, 0.27, 0.05)
QRS = ((-0.1, -0.025, 0.008), (1, 0, 0.011), (-0.2, 0.028, 0.009))
"""Each hump is its height, its lag in seconds and its width in seconds."""


def beat_times(intervals_ms):
    return LEAD_S + np.append(0, np.cumsum(intervals_ms)) / 1000


def humps(beats_s, shape, rate, duration_s):
    t = np.arange(round(duration_s * rate)) / rate
    wave = np.zeros(len(t))
    for beat_s in beats_s:
        near = slice(max(0, int((beat_s - 1) * rate)), int((beat_s + 1.5) * rate))
        for height, lag_s, width_s in shape:
            wave[near] += height * np.exp(-(((t[near] - beat_s - lag_s) / width_s) ** 2) / 2)
    return wave


def _noisy(intervals_ms, shape, rate, noise):
    beats_s = beat_times(intervals_ms)
    wave = humps(beats_s, shape, rate, beats_s[-1] + 0.7)
    sway = 0.1 * np.sin(2 * np.pi * 0.2 * np.arange(len(wave)) / rate)
    return wave + sway + np.random.default_rng(1).normal(0, noise, len(wave))


def ecg_wave(intervals_ms, rate, shape=(P_WAVE, *QRS, T_WAVE)):
    return _noisy(intervals_ms, shape, rate, 0.01)


def pulse_wave(intervals_ms, rate):
    return _noisy(intervals_ms, ((1, 0.06, 0.06), (0.55, 0.19, 0.09), (0.35, 0.4, 0.11)), rate, 0.003)
