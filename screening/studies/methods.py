"""A study's paragraph of methods. Each sentence is written only if the study did what it says."""

from collections.abc import Iterable, Iterator
from importlib.metadata import version

from django.utils.translation import gettext as _

from analysis.cleaning.grade import ACCEPTABLE_PCT
from analysis.indices import CATALOGUE, spectral
from analysis.indices.guidelines_spectrum import BANDS
from screening.charts.plot import plain_number
from screening.formatting import figure
from screening.studies.results import Study
from screening.studies.sample import count_people
from screening.studies.tables import CONFIDENCE
from screening.table.result_columns import PERCENTILE

_SPECTRAL = {index.key for family in (spectral.FAMILY, spectral.SHAPE_FAMILY) for index in family.indices}


def methods(study: Study) -> str:
    return " ".join([*_records(study), *_people(study), *_statistics(study)])


def _listed(versions: Iterable[str]) -> str:
    return ", ".join(sorted(set(versions)))


def _records(study: Study) -> Iterator[str]:
    entries = study.sample.entries
    keys = {result.column.key for result in study.compared}
    indices = {key.removesuffix(PERCENTILE) for key in keys}
    if study.sample.simulated:
        yield _("All records were simulated, and describe no person.")
    yield _("Heart rate variability was analysed in RitmScreen %(program)s (algorithm version %(algorithm)s).") % {
        "program": version("ritmscreen"),
        "algorithm": _listed(entry.algorithm for entry in entries),
    }
    if any(key in CATALOGUE and CATALOGUE[key].scope != "long_term" for key in indices):
        lengths = dict.fromkeys(figure(pick(entry.length_s for entry in entries), 1) for pick in (min, max))
        yield _("Short-term indices were computed on %(length)s s of each record.") % {"length": "–".join(lengths)}
        if any(entry.is_test for entry in entries):
            yield _("In a functional test they describe the baseline stage.")
    yield _("Premature beats and artefacts were detected automatically, and left out of the time-domain indices.")
    if edited := sum(entry.edited for entry in entries):
        yield _("Some records were also edited by hand (n = %(count)d).") % {"count": edited}
    if "si" in indices:
        yield _("Baevsky's stress index was computed as AMo/(2 × Mo × MxDMn), on a histogram with bins of 50 ms.")
    if bands := _bands(indices & _SPECTRAL):
        message = _(
            "Spectra were estimated by the Fourier transform with a Hann window, after interpolation over the left-out "
            "intervals. The bands follow Baevsky et al. (2001): %(bands)s."
        )
        yield message % {"bands": bands}
    if study.question.uses_task_force_spectra:
        edges = dict.fromkeys("; ".join(map(plain_number, entry.spectra[0])) for entry in entries)
        message = _(
            "Spectra that name their method were divided into VLF, LF and HF at these band edges, Hz: %(edges)s."
        )
        yield message % {"edges": " / ".join(edges)}
    if study.question.uses_norms:
        if built_in := _listed(entry.norms for entry in entries if not entry.reference):
            message = _("Percentiles and scores refer to the program's norms for age and sex (version %(version)s).")
            yield message % {"version": built_in}
        if own := [entry.reference for entry in entries if entry.reference]:
            message = _("The clinic's own reference took the place of the norms (n = %(count)d): %(names)s.")
            yield message % {"count": len(own), "names": _listed(own)}


def _bands(keys: set[str]) -> str:
    """Return the names and edges of the bands that these spectral indices rest on."""
    used = {word for key in keys for word in key.split("_")}
    used |= {"hf", "lf"} if "nu" in used else set()
    used |= {"hf", "lf", "vlf"} if used & {"tp", "pct", "ic"} else set()
    edges = {name: map(plain_number, band) for name, band in reversed([*BANDS.items()]) if name in used}
    hertz = _("Hz")
    return "; ".join(f"{name.upper()} {low}–{high}\u00a0{hertz}" for name, (low, high) in edges.items())


def _people(study: Study) -> Iterator[str]:
    sample = study.sample
    message = _("Records with a disturbed rhythm, or with over %(percent)d%% of intervals left out, were not eligible.")
    yield message % {"percent": ACCEPTABLE_PCT}
    yield _("Examinations selected: %(selected)d (people: %(of)d); analysed: %(analysed)d (people: %(people)d).") % {
        "selected": len(sample.selected),
        "of": count_people(sample.selected),
        "analysed": len(sample.entries),
        "people": count_people(sample.entries),
    }
    if sample.left_out:
        yield _("The reasons for leaving out the others are given in the last table.")
    if sample.paired:
        yield _("The design was paired: only people with a usable examination at every level were included.")
    else:
        yield _("The groups were independent, with one examination a person.")
    if "repeat" in sample.left_out and study.question.latest:
        yield _("Of a person's repeated examinations at a level, the latest usable one was taken.")
    elif "repeat" in sample.left_out:
        yield _("Of a person's repeated examinations at a level, the earliest usable one was taken.")
    if any("short" in entry.obstacles for entry in sample.left_out.get("repeat", ())):
        yield _("Within a visit, a full record took precedence over a short one.")
    if any(result.lacking for result in study.compared):
        yield _("A person with a missing value was left out of that index only; nothing was imputed.")


def _statistics(study: Study) -> Iterator[str]:
    yield _("Data are given as the median and quartiles (Hyndman and Fan's definition 7).")
    tests = {outcome.test for outcome in study.outcomes}
    if "kruskal_wallis" in tests:
        yield _("The groups were compared by the Kruskal–Wallis test, with ε² = H/(n − 1) as the effect size.")
    if "friedman" in tests:
        yield _("The levels were compared by Friedman's test, with Kendall's W as the effect size.")
    if has_overall := bool(tests & {"kruskal_wallis", "friedman"}):
        yield _("Its approximate %(percent)d%% interval was found from the noncentral χ² distribution.") % CONFIDENCE
    if "mann_whitney" in tests and has_overall:
        yield _("Every two groups were then compared by the two-sided Mann–Whitney test.")
    elif "mann_whitney" in tests:
        yield _("The groups were compared by the two-sided Mann–Whitney test.")
    if "wilcoxon" in tests and has_overall:
        yield _("Every two levels were then compared by the two-sided Wilcoxon signed-rank test.")
    elif "wilcoxon" in tests:
        yield _("Paired values were compared by the two-sided Wilcoxon signed-rank test.")
    if shifts := [outcome for outcome in study.outcomes if outcome.rank_biserial is not None]:
        if all(outcome.exact for outcome in shifts):
            yield _("Its p-values are exact.")
        elif any(outcome.exact for outcome in shifts):
            yield _(
                "Its p-values are exact for samples under 50 with no ties, and otherwise from the normal approximation "
                "with corrections for ties and continuity."
            )
        else:
            yield _("Its p-values are from the normal approximation with corrections for ties and continuity.")
        if any(outcome.zero_differences for outcome in shifts):
            yield _("Zero differences were left out of the test and of the effect, and the approximation was used.")
        if any(outcome.effect.interval for outcome in shifts):
            message = _(
                "The effect is the Hodges–Lehmann shift, with the %(percent)d%% confidence interval that inverts the "
                "test, and the rank-biserial correlation."
            )
            yield message % CONFIDENCE
        else:
            yield _("The effect is the Hodges–Lehmann shift and the rank-biserial correlation.")
    if (family := sum(result.outcome is not None for result in study.results)) > 1:
        message = _("P-values were adjusted by Holm's method across the indices (m = %(count)d); intervals were not.")
        yield message % {"count": family}
    if has_overall:
        yield _("Pairwise p-values were adjusted by Holm's method within each index.")
    if tests:
        yield _("The tests were computed with SciPy %(version)s.") % {"version": version("scipy")}
