"""An examination's result as tables, for a spreadsheet."""

from collections.abc import Iterator

from django.utils import timezone
from django.utils.translation import get_language, pgettext
from django.utils.translation import gettext as _

from analysis.record import Mark
from screening.examinations.models import Examination
from screening.examinations.snapshots import present_values
from screening.examinations.urgency import findings_beyond_rest
from screening.formatting import localized
from screening.report.ecg_waves import EcgWaves
from screening.report.report import Report

Row = tuple[object, ...]


def result_rows(examination: Examination, report: Report) -> Iterator[Row]:
    """Yield rows for the person, the verdict and every index. Keys are the same in both languages."""
    yield _("Key"), _("Name"), _("Value"), _("Unit"), _("Percentile"), "P10", "P50", "P90", _("Remark")
    yield from _facts(examination, report)
    for table in report.every_table:
        for row in table.rows:
            index, norm = row.index, row.norm
            percentiles = (norm["percentile"], norm["p10"], norm["p50"], norm["p90"]) if norm else (None,) * 4
            yield index.key, localized(index.name), row.value, localized(index.unit), *percentiles, row.remark
    if report.ecg_waves:
        yield from _wave_rows(report.ecg_waves)


def _wave_rows(waves: EcgWaves) -> Iterator[Row]:
    yield "waves", _("ECG waves"), *[None] * 6, waves.withheld or waves.scope
    for row in waves.rows:
        key, name, unit = f"waves_{row.measure.key}", localized(row.measure.name), localized(row.measure.unit)
        series, no_norm = row.series, (None,) * 4
        if not series:
            yield key, name, None, unit, *no_norm, row.remark
            continue
        yield key, f"{name}: {_('Median').lower()}", series["median"], unit
        yield f"{key}_sd", f"{name}: SD", series["sd"], unit, *no_norm, row.remark
        yield f"{key}_iqr", f"{name}: IQR", series["iqr"], unit, *no_norm, row.remark
        yield f"{key}_count", f"{name}: {_('Beats measured').lower()}", series["count"]


def _facts(examination: Examination, report: Report) -> Iterator[Row]:
    patient, result, values = examination.patient, report.result, present_values(examination)
    report.has_other_warning = bool(values.warning)
    pattern = "%Y-%m-%d %H:%M" if examination.time_is_known else "%Y-%m-%d"
    yield "patient", _("Patient"), patient.full_name
    yield "birth_date", _("Date of birth"), patient.birth_date.isoformat()
    yield "sex", _("Sex"), patient.sex
    yield "personnel_number", _("Personnel number"), patient.personnel_number
    yield "recorded_at", _("Date"), f"{timezone.localtime(examination.recorded_at):{pattern}}"
    if examination.annulled_at:
        yield "annulled", pgettext("examination", "Annulled"), examination.annulled_because
    for finding in examination.standing.lowered_sentences:
        yield "lowered", _("Removed by an edit that awaits a physician's review"), finding
    for finding in examination.standing.superseded_sentences:
        yield "superseded", _("Earlier finding"), finding
    if examination.simulated:
        yield "simulated", _("Simulated"), _("This record is simulated. It describes no person.")
    yield "source", _("Source"), result["record"]["source"]
    yield "quality", _("Quality"), report.words["grade"]
    yield "excluded_pct", _("Left out"), result["quality"]["excluded_pct"], "%"
    for alert in report.alerts:
        yield "alert", _("Alert"), alert
    if rhythm := report.findings.rhythm:
        whereabouts = rhythm.whereabouts(get_language() or "en")
        yield "rhythm", _("Rhythm"), f"{report.words['rhythm'].capitalize()}. {whereabouts}"
    for finding in (*findings_beyond_rest(result, report.recipe), *report.cautions, *values.remarks):
        yield "caution", _("Remark"), finding
    if examination.final_class:
        yield (
            "final_class",
            _("Physician's final class"),
            examination.final_class,
            *[None] * 5,
            examination.class_reason,
        )
    if report.verdict:
        yield "pars", _("PARS"), report.verdict.step.score
        yield (
            "zone",
            _("Zone"),
            report.verdict.leading.zone,
            *[None] * 5,
            f"{report.verdict.leading.name}. {report.reference}".strip(),
        )
        words = (report.verdict.findings, report.verdict.advice, *report.verdict.remarks)
        yield "verdict", _("Conclusion"), report.verdict.headline, *[None] * 5, " ".join(words)
        if profile := result.get("profile"):
            yield "strain", _("Strain"), profile["strain"], _("Percentile").lower()
            yield "reserve", _("Functional reserve"), profile["reserve"], _("Percentile").lower()
            yield "tone", _("Autonomic tone for age and sex"), report.words["tone"]
    elif report.no_verdict:
        yield "pars", _("PARS"), *[None] * 6, " ".join(report.no_verdict.reasons)


def interval_rows(report: Report) -> Iterator[Row]:
    yield _("Time, s"), _("RR, ms"), _("Mark")
    labels = [mark.label for mark in Mark]
    marks = (labels[mark] for mark in report.marks.tolist())
    yield from zip(report.record.times_s.round(3).tolist(), report.record.intervals.tolist(), marks, strict=True)


def sheets(examination: Examination, report: Report) -> dict[str, list[Row]]:
    found = {_("Results"): list(result_rows(examination, report)), _("Intervals"): list(interval_rows(report))}
    if report.long_term and (trends := report.long_term.segments):
        found[_("Five-minute segments")] = [tuple(trends), *zip(*trends.values(), strict=True)]
    if report.hourly:
        found[_("Hour by hour")] = list(report.hourly.sheet())
    if report.ecg_waves and report.ecg_waves.section:
        found[_("ECG waves")] = list(report.ecg_waves.sheet())
    return found
