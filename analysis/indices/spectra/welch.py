"""Welch's averaged periodogram of the spline series."""

from analysis.indices.beats import Beats
from analysis.indices.options import Options
from analysis.indices.periodogram import hann_spectrum, window_starts
from analysis.indices.spectra.estimate import Estimate, Periodogram
from analysis.indices.tachogram import STEP_S, even_series, resample

WINDOW_S = 300


def welch(beats: Beats, options: Options) -> Estimate:
    step_s = options.step_ms / 1000
    series = even_series(beats) if step_s == STEP_S else resample(beats, step_s)
    points = round(WINDOW_S / step_s)
    window = min(points, len(series))
    starts = window_starts(len(series), window)
    parameters = {
        "interpolation": "cubic spline",
        "step_ms": options.step_ms,
        "window": "hann",
        "window_s": window * step_s,
        "windows": len(starts),
        "overlap_pct": 100 * (1 - starts[1] / window) if len(starts) > 1 else 0.0,
        "points": points,
    }
    return Periodogram(hann_spectrum(series, step_s, starts, window, points), parameters)
