"""Charts of the spectrum and the autocorrelation. Each is empty where the record cannot support it."""

import numpy as np
from django.utils.translation import gettext as _

from analysis import Options
from analysis.indices import CATALOGUE, Beats, compute_indices, curves
from screening.charts import svg
from screening.charts.plot import Axis, Plot
from screening.charts.svg import Size
from screening.formatting import figure

BAND_COLOURS = {"ulf": svg.RULE, "vlf": svg.ACCENT, "lf": svg.ACCENT_MID, "hf": svg.ACCENT_PALE}
DENSITY_UNIT = 1000


def spectrum(beats: Beats, options: Options, size: Size) -> str:
    found = curves.spectrum(beats, options)
    if not found:
        return ""
    hz, density = found.frequencies_hz, found.density / DENSITY_UNIT
    top = max(1.08 * float(density.max()), 0.001)
    plot = Plot(_("Spectrum"), size, Axis(_("Frequency, Hz"), 0, float(hz[-1])), Axis(_("1000 ms²/Hz"), 0, top))
    for name, (low, high) in curves.bands(options).items():
        inside = np.concatenate([[low], hz[(hz > low) & (hz < high)], [high]])
        plot.area(inside, 0, np.interp(inside, hz, density), BAND_COLOURS[name])
        plot.line([high, high], [0, top], svg.ACCENT_MID, 0.6, dash="2 2")
        if name != "ulf":
            plot.note(name.upper(), (low + high) / 2, top, nudge=(-4 if name == "vlf" else 0, -5))
    plot.line(hz, density, svg.INK, 0.8)
    return plot.svg()


def autocorrelation(beats: Beats, size: Size) -> str:
    """Draw the autocorrelogram, with a cross for CC1 at a lag of one mean interval and a dot for CC0."""
    found = curves.autocorrelation(beats)
    if not found:
        return ""
    x = Axis(_("Lag, s"), 0, float(found.lags_s[-1]))
    plot = Plot(_("Autocorrelogram"), size, x, Axis(_("Correlation"), -1, 1))
    plot.line([x.low, x.high], [0, 0], svg.MUTED, 0.8)
    plot.line(found.lags_s, found.coefficients)
    values = compute_indices(beats, (CATALOGUE["cc1"], CATALOGUE["cc0"]))[0]
    if (cc1 := values["cc1"]) is not None:
        plot.crosses([beats.nn.mean() / 1000], [cc1])
        plot.note(f"× CC1 = {figure(cc1, 2)}", x.low, 1, "start", (0, -6))
    if (cc0 := values["cc0"]) is not None:
        plot.dots([cc0], [0], svg.INK, 6)
    zero = f"CC0 > {figure(x.high)}" if cc0 is None else f"● CC0 = {figure(cc0, 1)}"
    plot.note(f"{zero} {_('s')}", x.high, 1, "end", (8, -6))
    return plot.svg()
