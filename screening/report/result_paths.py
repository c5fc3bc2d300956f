"""A result as a flat row: the key of each column, and its path in the JSON."""

from collections.abc import Mapping

from analysis.delineation.wording import WAVE_MEASURES
from analysis.indices import LONG_TERM, ON_REQUEST, RESTING
from analysis.indices.spectra import METHODS

_TEST_MEASURES = ("hr_rise", "ratio_30_15", "si_ratio", "tp_ratio", "ei_ratio", "hr_range", "valsalva_ratio")
RESULT_PATHS: Mapping[str, tuple[str, ...]] = {
    **{key: ("record", key) for key in ("format", "source", "simulated", "recorded_at", "count", "duration_s")},
    **{f"fragment_{key}": ("fragment", key) for key in ("start_s", "end_s")},
    **{key: ("quality", key) for key in ("grade", "rhythm", "excluded_pct", "stationary", "alerts")},
    "pars": ("pars", "score"),
    **{key: ("pars", key) for key in ("zone", "scale", "borderline")},
    **{f"pars_{scale}": ("pars", scale, "score") for scale in ("adjusted", "fixed")},
    "pars_withheld": ("withheld", "pars"),
    **{key: ("reserve", key) for key in ("fr", "sn", "state", "risk")},
    **{index.key: ("indices", index.key) for index in RESTING},
    **{f"{method}_{key}": ("spectra", method, key) for method in METHODS for key in ("vlf", "lf", "hf", "tp", "lf_hf")},
    **{index.key: ("on_request", index.key) for index in ON_REQUEST},
    **{index.key: ("long_term", index.result_key) for index in LONG_TERM},
    "long_excluded_pct": ("long_term", "excluded_pct"),
    "long_irregular_pct": ("long_term", "irregular_pct"),
    "circadian_index": ("long_term", "day_night", "circadian_index"),
    "depression": ("long_term", "task_force", "depression"),
    **{key: ("functional_test", key) for key in ("protocol", *_TEST_MEASURES, "reaction")},
    "stress_per_hour": ("stress", "per_hour"),
    **{f"synchronization_{key}": ("synchronization", key) for key in ("s", "p")},
    **{f"{key}_version": ("versions", key) for key in ("algorithm", "norms")},
    **{
        f"waves_{key}_{part}".removesuffix("_median"): ("waves", "series", key, part)
        for key in WAVE_MEASURES
        for part in ("median", "sd", "iqr", "count")
    },
    "waves_withheld": ("withheld", "waves"),
    **{key: ("profile", key) for key in ("strain", "reserve", "tone")},
    "provisional": ("provisional",),
    **{f"reference_{key}": ("reference", key) for key in ("name", "version")},
    "zone_without_noise": ("pars", "zone_without_noise"),
}
"""The columns of `analyze --csv`. The table of examinations has them under the same keys."""
