"""The table's columns that come from the stored result. Their keys and paths are those of `analyze --csv`."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import Any, get_args

from django.utils.translation import get_language, pgettext
from django.utils.translation import gettext as _

from analysis.assessment import wording
from analysis.delineation.wording import WAVE_MEASURES
from analysis.dynamics.functional import measure
from analysis.dynamics.functional.protocols import PROTOCOLS
from analysis.indices import CATALOGUE, RESTING
from analysis.indices.catalogue import FAMILIES
from analysis.indices.entry import PER_MINUTE
from analysis.indices.options import METHOD_NAMES
from analysis.long_term.task_force import DEPRESSION_NAMES
from analysis.result_json import TaskForceMethod
from analysis.text import Text
from screening.formatting import localized
from screening.report.result_paths import RESULT_PATHS
from screening.table.column import RESULT, Column, Kind, Stored, Value, yes_or_no
from screening.table.labels import ZONE_LABELS

PERCENTILE = "_percentile"
"""What follows an index's key in the key of its percentile."""
_CRITERIA = "ABCDE"
_PATHS: Mapping[str, tuple[str, ...]] = {
    **RESULT_PATHS,
    **{f"{index.key}{PERCENTILE}": ("norms", index.key, "percentile") for index in RESTING},
    "pars_zone": RESULT_PATHS["zone"],
    "premature_beats": ("quality", "premature_beats"),
    "rhythm_confirmed": ("quality", "overruled"),
    "spo2": ("record", "spo2", "mean_pct"),
    "drug_effects": ("drug_effects",),
    "berseneva": ("hemodynamics", "berseneva", "value"),
    "kerdo": ("hemodynamics", "kerdo", "value"),
    "test_grade": ("functional_test", "grade"),
    **{key: ("options", key) for key in ("band_edges_hz", "step_ms", "ar_order")},
    "cutoffs_version": ("versions", "cutoffs"),
}


def _reader(path: tuple[str, ...]) -> Callable[[Stored], Any]:
    """Return a function that gives the value at a path, or None: an earlier release stored fewer keys."""

    def read(stored: Stored) -> Any:
        value = stored["result"]
        for key in path:
            if not value:
                return None
            value = value.get(key)
        return value

    return read


def _column(
    section: str, key: str, title: str, meaning: str, kind: Kind | Mapping[Any, Any] = Kind.NUMBER, **details: Any
) -> Column:
    """Return the column at the path of this key. A mapping as `kind` labels a category."""
    path = _PATHS[key]
    raw = _reader(path)

    def as_code(stored: Stored) -> Value:
        value: Value = raw(stored)
        return int(value) if isinstance(value, bool) else value

    def as_text(stored: Stored) -> Value:
        value = raw(stored)
        return None if value is None else (" ".join(map(str, value)) if isinstance(value, list) else str(value)) or None

    if isinstance(kind, Mapping):
        details["labels"] = {code: localized(one) if isinstance(one, Text) else str(one) for code, one in kind.items()}
        kind = Kind.CATEGORY
    read = {Kind.CATEGORY: as_code, Kind.TEXT: as_text}.get(kind, raw)
    return Column(key, title, meaning, kind, section, read, (RESULT + path[0],), **details)


def _sentence(section: str, key: str, title: str, meaning: str) -> Column:
    """Return the column of a sentence, which the result holds in English with its translation."""
    column, phrases = (
        _column(section, key, title, meaning, Kind.TEXT),
        _reader(("translations", (get_language() or "en")[:2])),
    )

    def read(stored: Stored) -> Value:
        english = column.read(stored)
        return (phrases(stored) or {}).get(english, english)

    return replace(column, read=read, needs=(*column.needs, f"{RESULT}translations"))


def result_columns() -> Iterator[Column]:
    for section in (_assessment, _quality, _indices, _percentiles, _spectra, _waves, _dynamics, _versions):
        yield from section()


def _assessment() -> Iterator[Column]:
    section = _("PARS and the profile")
    column = partial(_column, section)
    yield column("pars", _("PARS"), _("Baevsky's score of the activity of regulatory systems, from 1 to 10."))
    meaning = _("The zone of the score alone, whatever else was found.")
    yield column("pars_zone", _("Zone of PARS"), meaning, ZONE_LABELS)
    yield column("scale", _("Scale of PARS"), _("The scale that set the score."), wording.SCALE_NAMES)
    yield column("borderline", _("Borderline result"), localized(wording.BORDERLINE), yes_or_no())
    for scale, name in wording.SCALE_NAMES.items():
        yield column(f"pars_{scale}", f"{_('PARS')}: {localized(name)}", _("The score on this scale."))
    for letter in _CRITERIA:
        yield Column(
            f"criterion_{letter.lower()}",
            _("Criterion %(letter)s") % {"letter": letter},
            _("A criterion of PARS on the scale that set the score, from −2 to +2."),
            Kind.NUMBER,
            section,
            partial(_criterion, letter),
            (f"{RESULT}pars",),
        )
    yield _sentence(section, "pars_withheld", _("Why there is no PARS"), _("The reason, and the next step."))
    meaning = _("The graver zone that a pulse wave's timing noise may hide.")
    yield column("zone_without_noise", _("Zone without the sensor's noise"), meaning, ZONE_LABELS)
    meaning = _("Whether the norms are the provisional ones for children.")
    yield column("provisional", _("Provisional norms"), meaning, yes_or_no())
    meaning, unit = _("Percentile among healthy people of this age and sex."), _("percentile")
    for key, title in (("strain", pgettext("profile", "Strain")), ("reserve", pgettext("profile", "Reserve"))):
        # The list shows these by default, so they come from the analysis's row and the result stays packed.
        lookup = f"current__{key}"
        yield Column(key, title, meaning, Kind.NUMBER, section, itemgetter(lookup), (lookup,), unit)
    meaning = _("Which branch of the autonomic system prevails, if either does.")
    yield column("tone", _("Autonomic tone for age and sex"), meaning, wording.TONES)
    meaning = _("Of Baevsky and Chernikova's model, whose coefficients are second-hand. It has no norms by age.")
    yield column("fr", _("Functional reserve (FR)"), meaning, precision=2)
    yield column("sn", _("Degree of strain (SN)"), meaning, precision=2)
    yield column("state", _("Likeliest state"), meaning, wording.STATES)
    yield column("risk", _("Adaptation risk"), meaning)
    meaning = _("Computed from the heart rate and the entered pressure.")
    yield column("berseneva", _("Berseneva's index"), meaning, precision=2)
    yield column("kerdo", _("Kerdo's index"), meaning)
    meaning = _("What the drugs recognized in the medication do to the heart rate: slows, speeds.")
    yield column("drug_effects", _("Effect of the drugs"), meaning, Kind.TEXT)


def _criterion(letter: str, stored: Stored) -> Value:
    pars = (stored["result"] or {}).get("pars")
    return pars[pars["scale"]]["criteria"].get(letter) if pars else None


def _quality() -> Iterator[Column]:
    column = partial(_column, _("The record and its quality"))
    whole, analysed = _("Of the whole record."), _("Of the analysed fragment.")
    yield column("format", _("Format of the file"), whole, Kind.TEXT)
    yield column("count", _("Number of intervals"), whole)
    yield column("duration_s", _("Length of the record"), whole, unit=_("s"))
    meaning = _("Counted from the start of the record.")
    yield column("fragment_start_s", _("Start of the fragment"), meaning, unit=_("s"))
    yield column("fragment_end_s", _("End of the fragment"), meaning, unit=_("s"))
    yield column("grade", _("Quality"), analysed, wording.GRADES)
    yield column("rhythm", _("Rhythm"), analysed, wording.RHYTHMS)
    meaning = _("Whether a physician confirmed sinus rhythm by an ECG.")
    yield column("rhythm_confirmed", _("Rhythm confirmed"), meaning, yes_or_no())
    yield column("excluded_pct", _("Left out"), analysed, unit="%", precision=1)
    yield column("premature_beats", _("Premature beats"), analysed)
    yield column("stationary", _("Stationary"), analysed, yes_or_no())
    yield column("alerts", _("Alerts"), _("The codes of the alerts, separated by spaces."), Kind.TEXT)
    yield column("spo2", "SpO₂", _("Mean oxygen saturation."), unit="%")


def _index_title(key: str) -> str:
    index = CATALOGUE[key]
    label = localized(index.label)
    return _("%(index)s of the long record") % {"index": label} if index.scope == "long_term" else label


def _indices() -> Iterator[Column]:
    for family in FAMILIES:
        for index in family.indices:
            meaning = f"{localized(index.name)}. {localized(index.meaning)}"
            details = {"unit": localized(index.unit), "precision": index.precision}
            yield _column(localized(family.name), index.key, _index_title(index.key), meaning, Kind.NUMBER, **details)


def _percentiles() -> Iterator[Column]:
    for index in RESTING:
        meaning = f"{localized(index.name)}. {_('Percentile among healthy people of this age and sex.')}"
        yield _column(_("Percentiles"), index.key + PERCENTILE, localized(index.label), meaning, unit=_("percentile"))


def _spectra() -> Iterator[Column]:
    column = partial(_column, _("Spectra by the Task Force's methods"))
    for method in get_args(TaskForceMethod):
        name = localized(METHOD_NAMES[method])
        for index in (CATALOGUE[key] for key in ("vlf", "lf", "hf", "tp", "lf_hf")):
            yield column(
                f"{method}_{index.key}",
                f"{localized(index.label)} ({name})",
                f"{localized(index.name)}. {name}.",
                unit=localized(index.unit),
                precision=index.precision,
            )
    meaning = _("Where VLF, LF and HF begin and HF ends in these three spectra. The main indices have fixed bands.")
    yield column("band_edges_hz", _("Band edges"), meaning, Kind.TEXT, unit=_("Hz"))
    yield column("step_ms", _("Resampling step"), localized(METHOD_NAMES["welch"]) + ".", unit=_("ms"))
    yield column("ar_order", _("Order of the autoregressive model"), _("Empty where Akaike's criterion chose it."))


def _waves() -> Iterator[Column]:
    section = _("ECG waves")
    for key, wave in WAVE_MEASURES.items():
        label, name = localized(wave.label), localized(wave.name)
        column = partial(_column, section, unit=localized(wave.unit), precision=wave.precision)
        yield column(f"waves_{key}", label, f"{name}: {_('Median').lower()}. {localized(wave.meaning)}")
        for part in ("SD", "IQR"):
            meaning = f"{name}: " + _("spread from beat to beat") + f", {part}."
            yield column(f"waves_{key}_{part.lower()}", f"{label} ({part})", meaning, precision=wave.precision + 1)
        yield _column(section, f"waves_{key}_count", f"{label} (n)", f"{name}: {_('Beats measured').lower()}.")
    yield _sentence(section, "waves_withheld", _("Why the waves are not measured"), _("The reason, and the next step."))


def _protocol(stored: Stored) -> Value:
    """Return a built-in test's key, or the name of a clinic's own test, whose key is an id."""
    test = (stored["result"] or {}).get("functional_test") or {}
    return test.get("protocol") if test.get("protocol") in PROTOCOLS else test.get("name")


def _dynamics() -> Iterator[Column]:
    section = _("Functional tests")
    column, bpm = partial(_column, section), localized(PER_MINUTE)
    protocols = {key: protocol.name for key, protocol in PROTOCOLS.items()}
    yield replace(column("protocol", _("Functional test"), _("Empty for a record at rest."), protocols), read=_protocol)
    yield column("test_grade", _("Grade of the test"), _("The worst of the measures that decide it."), measure.GRADES)
    meaning = _("A measure of the orthostatic test.")
    yield column("hr_rise", _("Rise in heart rate"), meaning, unit=bpm, precision=1)
    yield column("ratio_30_15", _("30:15 ratio"), meaning, precision=2)
    yield column("si_ratio", _("SI, standing / lying"), meaning, precision=2)
    yield column("tp_ratio", _("TP, standing / lying"), meaning, precision=2)
    meaning = _("A measure of paced breathing.")
    yield column("ei_ratio", _("E/I ratio"), meaning, precision=2)
    yield column("hr_range", _("Heart rate range in a breath"), meaning, unit=bpm, precision=1)
    yield column("valsalva_ratio", _("Valsalva ratio"), _("A measure of the Valsalva manoeuvre."), precision=2)
    yield _sentence(section, "reaction", _("Reaction to the test"), _("The test's result in words."))

    column = partial(_column, _("Long records, stress and synchronization"))
    meaning = _("Of a record of 30 minutes or more.")
    yield column("long_excluded_pct", _("Left out of the long record"), meaning, unit="%", precision=1)
    yield column("long_irregular_pct", _("Irregular rhythm in the long record"), meaning, unit="%", precision=1)
    yield column("circadian_index", _("Circadian index"), _("The heart rate by day over that by night."), precision=2)
    meaning = _("By the Task Force's cut-offs for 24 hours.")
    yield column("depression", _("Depression of variability"), meaning, DEPRESSION_NAMES)
    meaning = _("Of a record of 10 minutes or more.")
    yield column("stress_per_hour", _("Stress episodes an hour"), meaning, precision=1)
    meaning = _("The share of time in which the 0.1 Hz rhythms of the heart and of the pulse wave keep in step.")
    yield column("synchronization_s", _("Synchronization S"), meaning, unit="%", precision=1)
    meaning = _("The probability of so high an S by chance.")
    yield column("synchronization_p", _("Synchronization p"), meaning, precision=3)


def _versions() -> Iterator[Column]:
    column = partial(_column, _("Versions"))
    meaning = _("Figures of different versions may differ for the same record.")
    yield column("algorithm_version", _("Version of the algorithm"), meaning, Kind.TEXT)
    yield column("norms_version", _("Version of the norms"), meaning, Kind.TEXT)
    yield column("cutoffs_version", _("Version of the cut-offs"), meaning, Kind.TEXT)
    meaning = _("Empty where the record was compared with the built-in norms.")
    yield column("reference_name", _("Clinic's own reference"), meaning, Kind.TEXT)
    yield column("reference_version", _("Version of the clinic's reference"), meaning)
