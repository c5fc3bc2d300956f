"""The three Task Force spectra side by side, each with its parameters in words."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from analysis.indices import CATALOGUE
from analysis.indices.options import METHOD_NAMES
from analysis.result_json import ResultJson, SpectrumParametersJson, value_in
from screening.formatting import figure, index_title, localized

POWERS = ("vlf", "lf", "hf", "tp", "lf_nu", "hf_nu", "lf_hf")
BANDS = ("vlf", "lf", "hf")


@dataclass(frozen=True)
class SpectraTable:
    methods: list[str]
    rows: list[tuple[str, list[str]]]
    parameters: list[str]
    """For each method: how it was computed, or why it was not."""
    bands: str


def spectra_table(result: ResultJson) -> SpectraTable:
    spectra = {method: result["spectra"][method] for method in METHOD_NAMES if method in result["spectra"]}
    titles = {key: (index_title(key), CATALOGUE[key].precision) for key in POWERS}
    titles |= {f"{band}_peak_hz": (_("%(band)s peak, Hz") % {"band": band.upper()}, 3) for band in BANDS}
    edges = [figure(edge, 3) for edge in result["options"]["band_edges_hz"]]
    return SpectraTable(
        methods=[localized(METHOD_NAMES[method]) for method in spectra],
        rows=[
            (title, [figure(value_in(each, key), digits) for each in spectra.values()])
            for key, (title, digits) in titles.items()
        ],
        parameters=[
            result["withheld"].get(f"spectra.{name}") or _describe_parameters(name, each["parameters"])
            for name, each in spectra.items()
        ],
        bands=", ".join(f"{band.upper()} {edges[at]}–{edges[at + 1]}" for at, band in enumerate(BANDS)),
    )


def _describe_parameters(method: str, parameters: SpectrumParametersJson | None) -> str:
    """Return sentences that say how a spectrum was computed."""
    assert parameters is not None  # Only a withheld spectrum has none.
    numbers = {key: figure(value) for key, value in parameters.items() if isinstance(value, int | float)}
    if method == "welch":
        sentence = _(
            "Cubic spline at %(step_ms)s ms. Hann windows of %(window_s)s s: %(windows)s, "
            "overlapping by %(overlap_pct)s%%."
        )
        return sentence % numbers
    if method == "lomb":
        return _("No interpolation; intervals: %(points)s.") % numbers
    rough = _("The residual is not white, so the model fits only roughly.")
    sentences = (
        _("Cubic spline at %(step_ms)s ms. Burg's method, order %(order)s.") % numbers,
        _("The order is chosen by Akaike's criterion.") if parameters["order_by_aic"] else "",
        _("The residual is white.") if parameters["white"] else rough,
    )
    return " ".join(filter(None, sentences))
