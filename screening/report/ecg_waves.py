"""The ECG's waves of a stored result, as a table, charts and rows for a spreadsheet."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext as _

from analysis.delineation.wording import ONE_LEAD, WAVE_MEASURES, WaveMeasure
from analysis.result_json import ResultJson, WaveSeriesJson, WavesJson
from screening.charts import ecg_waves
from screening.charts.svg import PAPER, Layout, Size
from screening.formatting import clock, figure, localized

_BEAT, _SERIES = Size(500, 280), Size(340, 150)
_BEAT_ON_PAPER, _SERIES_ON_PAPER = Size(262, 180), Size(298, 180)


@dataclass(frozen=True)
class WaveRow:
    measure: WaveMeasure
    series: WaveSeriesJson | None
    remark: str
    """Why the measure, or its variability, is withheld."""

    @property
    def figures(self) -> list[str]:
        """The median, SD, IQR and number of beats. Variability is small, so it has one more decimal."""
        series, digits = self.series, self.measure.precision
        if not series:
            return [figure(None)] * 4
        spreads = (figure(series["sd"], digits + 1), figure(series["iqr"], digits + 1))
        return [figure(series["median"], digits), *spreads, str(series["count"])]


@dataclass(frozen=True)
class EcgWaves:
    """The `waves` section of a translated result, or the reason why an ECG has none."""

    result: ResultJson
    layout: Layout
    clock_start: datetime | None

    @property
    def section(self) -> WavesJson | None:
        return self.result.get("waves")

    @property
    def withheld(self) -> str:
        return self.result["withheld"].get("waves", "")

    @property
    def lead(self) -> str:
        reading = self.result["record"]["reading"]
        return (reading and reading["column"]) or ""

    @property
    def scope(self) -> str:
        """What was measured: which beats, in which lead, and with what limits."""
        fragment = self.result["fragment"]
        span = {"start": clock(fragment["start_s"]), "end": clock(fragment["end_s"])}
        if self.result.get("functional_test"):
            beats = _("Normal beats of the test's baseline only, %(start)s–%(end)s.") % span
        elif fragment["stop"] - fragment["first"] < self.result["record"]["count"]:
            beats = _("Normal beats of the analysed fragment only, %(start)s–%(end)s, not of the whole record.") % span
        else:
            beats = _("Normal beats only.")
        lead = _("Lead or channel: %(name)s.") % {"name": self.lead} if self.lead else ""
        return " ".join(filter(None, (beats, lead, localized(ONE_LEAD))))

    @property
    def rows(self) -> list[WaveRow]:
        """A row for each measure. One that joined the catalogue after the result was stored has none."""
        series, reason = self.section["series"] if self.section else {}, self.result["withheld"].get
        return [
            WaveRow(measure, series[key], reason(f"waves.{key}") or reason(f"waves.{key}.sd", ""))
            for key, measure in WAVE_MEASURES.items()
            if key in series
        ]

    @property
    def remarks(self) -> dict[str, list[str]]:
        """Each reason once, with the labels of what it withholds."""
        grouped: dict[str, list[str]] = {}
        for row in self.rows:
            if row.remark:
                grouped.setdefault(row.remark, []).append(localized(row.measure.label))
        if reason := self.result["withheld"].get("waves.average_beat"):
            grouped.setdefault(reason, []).append(_("Averaged beat"))
        return grouped

    @property
    def average_beat(self) -> str:
        beat = self.section and self.section["average_beat"]
        return ecg_waves.average_beat(beat, _BEAT_ON_PAPER if self.layout == PAPER else _BEAT) if beat else ""

    @property
    def charts(self) -> list[str]:
        times_s = self.section["times_s"] if self.section else []
        return [
            ecg_waves.series(row.measure, times_s, row.series, _SERIES, self.clock_start)
            for row in self.rows
            if row.series
        ]

    @property
    def stacked_chart(self) -> str:
        measured = [(row.measure, row.series) for row in self.rows if row.series]
        if not self.section:
            return ""
        return ecg_waves.stacked_series(measured, self.section["times_s"], _SERIES_ON_PAPER, self.clock_start)

    def sheet(self) -> Iterator[tuple[object, ...]]:
        """Yield a heading, then a row for each normal beat of the fragment."""
        times_s, rows = self.section["times_s"] if self.section else [], self.rows
        yield _("Time, s"), *(ecg_waves.title(row.measure) for row in rows)
        columns = (row.series["values"] if row.series else [None] * len(times_s) for row in rows)
        yield from zip(times_s, *columns, strict=True)
