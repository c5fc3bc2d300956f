"""The one path from a record to its result."""

from numbers import Real

from analysis.assessment import NORMS_VERSION, Scoring, assess
from analysis.cleaning import clean_record, is_ambulatory
from analysis.indices import ON_REQUEST, Beats, compute_indices
from analysis.indices.catalogue import caveats
from analysis.indices.options import Options
from analysis.indices.spectra import compute_spectra
from analysis.inputs import Circumstances, Edits, Sex
from analysis.long_term import analyze_long_term
from analysis.record import Record
from analysis.result import Result, Versions, within

ALGORITHM_VERSION = "1"
OLDEST_YEARS = 125


def analyze(
    record: Record,
    age: float | None = None,
    sex: Sex | None = None,
    *,
    clean: bool = True,
    circumstances: Circumstances = Circumstances(),
    scoring: Scoring = Scoring(),
    edits: Edits = Edits(),
    options: Options = Options(),
) -> Result:
    """Analyse any record. What it cannot support is withheld with a reason; only wrong arguments raise.

    `age` is in years. With `clean=False` every interval is taken as normal.
    """
    _check_arguments(age, sex, options)
    cleaned = clean_record(record, edits, clean=clean)
    beats = Beats.of(record, cleaned.marks, cleaned.fragment.part)
    indices, no_index = compute_indices(beats)
    spectra, no_spectrum = compute_spectra(beats, options)
    on_request, not_given = compute_indices(beats, ON_REQUEST) if options.on_request else (None, {})
    is_long = options.long_term and is_ambulatory(record)
    long_term = analyze_long_term(record, cleaned, circumstances, edits) if is_long else None
    assessment = assess(
        record, cleaned, indices, age=age, sex=sex, circumstances=circumstances, scoring=scoring, edits=edits
    )
    return Result(
        record=record,
        cleaned=cleaned,
        beats=beats,
        options=options,
        indices=indices,
        caveats=caveats(beats, indices),
        spectra=spectra,
        on_request=on_request,
        long_term=long_term,
        assessment=assessment,
        withheld={
            **no_index,
            **within("spectra", no_spectrum),
            **within("on_request", not_given),
            **within("long_term", long_term.withheld if long_term else {}),
            **assessment.withheld,
        },
        versions=Versions(ALGORITHM_VERSION, NORMS_VERSION, scoring.cutoffs.version),
    )


def _check_arguments(age: object, sex: object, options: Options) -> None:
    is_years = isinstance(age, Real) and not isinstance(age, bool) and 0 <= float(age) <= OLDEST_YEARS
    if age is not None and not is_years:
        raise ValueError(f"The age must be a number of years from 0 to {OLDEST_YEARS}, not {age!r}.")
    if sex not in (None, "F", "M"):
        raise ValueError(f"The sex must be 'F' or 'M', not {sex!r}.")
    if problems := options.problems():
        raise ValueError(problems[0].en)
