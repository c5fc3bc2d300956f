"""One analysis made ready for reading. The page, the editor and the PDF all show this."""

from datetime import datetime
from functools import cached_property

from django.utils.translation import get_language

from analysis.arrays import Marks
from analysis.assessment import wording
from analysis.assessment.norms import ADULT_AGE
from analysis.assessment.shlyk import shlyk_type
from analysis.assessment.wording.findings import rate_limits_of
from analysis.assessment.wording.summary import advice_sentences, named_reference
from analysis.cleaning.occurrences import MAX_PLACES
from analysis.indices import Beats
from analysis.indices.options import METHOD_NAMES
from analysis.long_term.clock import WallClock
from analysis.long_term.hourly import hourly
from analysis.record import Record
from analysis.result_json import ResultJson, value_in
from analysis.serialization import translated
from analysis.text import Text
from screening.charts import intervals, research, spectra
from screening.charts.clock import wall_clock
from screening.charts.profile import profile_map
from screening.charts.svg import PAPER, SCREEN, Layout, Size
from screening.formatting import localized
from screening.recipe import Recipe
from screening.report.ecg_waves import EcgWaves
from screening.report.findings import Finding, Findings, named_rhythm
from screening.report.hourly import HourlyTable
from screening.report.long_record import LongRecord
from screening.report.spectra import BANDS, SpectraTable, spectra_table
from screening.report.tables import Block, IndexRow, IndexTable, grouped_remarks, index_tables, text_columns
from screening.report.verdict import NoVerdict, ScaleReading, Verdict, has_warning, no_verdict, verdict

_PLACES_ON_PAPER = 4
"""The most places named for one finding, so that the first page holds several alerts."""


class Report:
    """The verdict, tables and charts of one analysis, for templates.

    Each part is worked out when a template first asks for it, in the active language.
    """

    result: ResultJson
    """The result with its sentences in the active language, and without the marks."""

    def __init__(
        self, record: Record, recipe: Recipe, result: ResultJson, marks: Marks, layout: Layout = SCREEN
    ) -> None:
        """Translate the result. `record` is the one that was analysed, with the user's beats in it."""
        self.record, self.recipe, self.marks, self.layout = record, recipe, marks, layout
        self.has_other_warning = False
        """Set by a page that shows a warning which this analysis does not hold."""
        self.grounds: tuple[str, ...] = ()
        """The analysis's findings, as its standing names them. Set wherever a physician's class may be shown."""
        result = result.copy()
        result.pop("marks", None)
        self._in_english = result
        self.result = translated(result, get_language() or "en")

    @cached_property
    def verdict(self) -> Verdict | None:
        return self.verdict_under("", None)

    def verdict_under(self, final_class: str, own_advice: Text | None) -> Verdict | None:
        """Return the computed verdict, worded for a physician's class and the clinic's advice."""
        result, pars = self._in_english, self._in_english["pars"]
        if not pars:
            return None
        return verdict(pars, has_warnings=self._is_warned, result=result, final_class=final_class, advice=own_advice)

    def advice_under(self, final_class: str, own_advice: Text | None) -> str:
        """Return the advice under a physician's class, which has some even where PARS is withheld."""
        sentences = advice_sentences(self._in_english, final_class, own_advice, has_other_warning=self._is_warned)
        return " ".join(map(localized, sentences))

    @property
    def _is_warned(self) -> bool:
        return self.has_other_warning or has_warning(self.result, self.recipe.circumstances)

    @property
    def is_adult(self) -> bool:
        """Whether the scales and ranges that were made for adults are shown. An unknown age counts as an adult's."""
        return self.recipe.age is None or self.recipe.age >= ADULT_AGE

    @property
    def has_other_scales(self) -> bool:
        return bool(self.result["reserve"] or (self.result["hemodynamics"] and self.is_adult))

    @property
    def other_scale(self) -> ScaleReading | None:
        """PARS on the scale that does not lead, if the clinic wants it shown. The fixed one is no scale for a child."""
        is_wanted = self.recipe.scoring.shows_other_scale and self.is_adult
        return self.verdict.other if self.verdict and is_wanted else None

    @property
    def reference(self) -> str:
        """The clinic's own reference that the record was compared with, in a sentence."""
        used = self._in_english.get("reference")
        return localized(named_reference(used)) if used and self.result["norms"] else ""

    @cached_property
    def no_verdict(self) -> NoVerdict | None:
        limits = rate_limits_of(self.result["quality"])
        return None if self.result["pars"] else no_verdict(self.result["obstacles"], limits)

    @property
    def further_reasons(self) -> list[str]:
        """The reasons for having no PARS after the first, but for a rhythm that is told with its places."""
        told = localized(self.findings.rhythm.sentence) if self.findings.rhythm else ""
        return [reason for reason in self.no_verdict.reasons[1:] if reason != told] if self.no_verdict else []

    @cached_property
    def findings(self) -> Findings:
        return Findings(self._in_english, self.clock, _PLACES_ON_PAPER if self.layout == PAPER else MAX_PLACES)

    @property
    def alerts(self) -> list[str]:
        return [localized(alert.text) for alert in self.findings.alerts]

    @property
    def placed_cautions(self) -> list[Finding]:
        shows_spectrum = self.shows_fragment and self.result["indices"]["tp"] is not None
        needless = None if shows_spectrum else wording.CAUTIONS["non_stationary"].en
        cautions = self.findings.cautions(whole_record=not self.shows_fragment)
        return [caution for caution in cautions if caution.sentence.en != needless]

    @property
    def cautions(self) -> list[str]:
        return [localized(caution.text) for caution in self.placed_cautions]

    @cached_property
    def ecg_waves(self) -> EcgWaves | None:
        """`None` for a record that is no ECG, and for a result from before the waves were measured."""
        waves = EcgWaves(self.result, self.layout, self.clock_start)
        return waves if waves.section or waves.withheld else None

    @property
    def is_not_sinus(self) -> bool:
        return bool({"irregular", "fibrillation", "pacemaker"} & set(self.result["obstacles"]))

    @cached_property
    def rate_of_all_beats(self) -> float | None:
        """The fragment's mean heart rate in bpm, counting the intervals that were left out too.

        HR leaves out the short intervals of an irregular rhythm, and so understates how fast the heart beats.
        """
        total_ms = float(self.beats.intervals.sum())
        return 60_000 * len(self.beats.intervals) / total_ms if total_ms else None

    @property
    def words(self) -> dict[str, str]:
        """The result's codes in words, and the sentences that go with every verdict."""
        quality, reserve = self.result["quality"], self.result["reserve"]
        pressure, profile = self.result["hemodynamics"], self.result.get("profile")
        berseneva = pressure["berseneva"] if pressure else None
        texts = {
            "grade": wording.GRADES[quality["grade"]],
            "rhythm": named_rhythm(self.result),
            "state": wording.STATES[reserve["state"]] if reserve else None,
            "shlyk": wording.SHLYK_TYPES[shlyk_type(self.result["indices"])] if reserve else None,
            "tone": wording.TONES[profile["tone"]] if profile else None,
            "berseneva": wording.BERSENEVA_GRADES[berseneva["grade"]] if berseneva else None,
            "kerdo": wording.KERDO_GRADES[pressure["kerdo"]["grade"]] if pressure else None,
            "method": METHOD_NAMES[self.recipe.options.method],
            "reserve_origin": wording.RESERVE_ORIGIN,
        }
        return {key: localized(text) for key, text in texts.items()}

    @property
    def state_chances(self) -> list[tuple[str, float]]:
        """Each functional state's name, with its probability in percent."""
        reserve = self.result["reserve"]
        chances = {str(state): chance for state, chance in reserve["probabilities"].items()} if reserve else {}
        return [(localized(name), 100 * chances[state]) for state, name in wording.STATES.items() if chances]

    @cached_property
    def tables(self) -> list[IndexTable]:
        return index_tables(self.result, "resting")

    @cached_property
    def on_request(self) -> list[IndexTable]:
        return index_tables(self.result, "on_request")

    @property
    def every_table(self) -> list[IndexTable]:
        return [*self.tables, *self.on_request, *(self.long_term.tables if self.long_term else ())]

    @property
    def spectra_table(self) -> SpectraTable:
        return spectra_table(self.result)

    @cached_property
    def long_term(self) -> LongRecord | None:
        return LongRecord(self.result, self.recipe.started_at, self.layout) if self.result["long_term"] else None

    @cached_property
    def clock(self) -> WallClock | None:
        """The wall clock of a long record whose local start is known."""
        return wall_clock(self.recipe.started_at) if self.long_term else None

    @property
    def clock_start(self) -> datetime | None:
        """The start for the charts' time axes. Without it they count the time elapsed."""
        return self.clock.start if self.clock else None

    @cached_property
    def hourly(self) -> HourlyTable | None:
        if not (self.long_term and self.long_term.segments):
            return None
        hours = hourly(self.record, self.marks, self.long_term.segments, self.recipe.edits(self.record), self.clock)
        return HourlyTable(hours, self.clock)

    @property
    def shows_fragment(self) -> bool:
        """Whether the five-minute fragment's indices and charts are shown.

        Five minutes that the program chose from a day say nothing, until a user marks them as rest.
        """
        return not self.long_term or self.recipe.corrections.fragment_start_s is not None or bool(self.verdict)

    @property
    def is_whole_record(self) -> bool:
        """Whether the record has no PARS only because it is long, with nothing wrong with it."""
        return not self.shows_fragment and self.result["obstacles"] == ["ambulatory"]

    @property
    def main_rows(self) -> list[IndexRow]:
        return [row for table in self.tables for row in table.rows if row.index.main]

    @property
    def in_four_columns(self) -> list[list[Block]]:
        return text_columns([*self.tables, *self.on_request], 4)

    @property
    def remarks(self) -> dict[str, list[str]]:
        """Each reason or caveat once, with the labels of the indices that it concerns."""
        return grouped_remarks([*self.tables, *self.on_request])

    @property
    def band_shares(self) -> list[tuple[str, float]]:
        """Each band's share of the power in percent, in the spectrum that is drawn."""
        method = self.recipe.options.method
        if method == "guidelines":
            powers = [self.result["indices"].get(band) for band in BANDS]
        else:
            powers = [value_in(self.result["spectra"][method], band) for band in BANDS]
        known = [power for power in powers if power is not None]
        if len(known) < len(BANDS) or not sum(known):
            return []
        return [(band.upper(), 100 * power / sum(known)) for band, power in zip(BANDS, known, strict=True)]

    @cached_property
    def beats(self) -> Beats:
        fragment = self.result["fragment"]
        return Beats.of(self.record, self.marks, slice(fragment["first"], fragment["stop"]))

    @cached_property
    def rhythmogram(self) -> str:
        return self._rhythmogram(self.layout.wide)

    @property
    def narrow_rhythmogram(self) -> str:
        """The rhythmogram, with room beside it for the autocorrelogram."""
        return self._rhythmogram(Size(self.layout.wide.width - self.layout.small.width, self.layout.wide.height))

    def _rhythmogram(self, size: Size) -> str:
        fragment_s = self.result["fragment"]["start_s"], self.result["fragment"]["end_s"]
        return intervals.rhythmogram(self.record, self.marks, size, fragment_s, self.clock_start)

    @cached_property
    def histogram(self) -> str:
        return intervals.histogram(self.beats, self.layout.small)

    @cached_property
    def scattergram(self) -> str:
        return intervals.scattergram(self.beats, self.layout.small)

    @cached_property
    def spectrum(self) -> str:
        return spectra.spectrum(self.beats, self.recipe.options, self.layout.small)

    @cached_property
    def autocorrelation(self) -> str:
        return spectra.autocorrelation(self.beats, Size(self.layout.small.width, self.layout.wide.height))

    @property
    def digital_filters(self) -> str:
        return research.digital_filters(self.beats, self.layout.wide)

    @property
    def demodulation(self) -> str:
        return research.demodulation(self.beats, self.layout.wide)

    @property
    def singular_values(self) -> str:
        return research.singular_values(self.beats, self.layout.small)

    @cached_property
    def plane(self) -> str:
        """The profile's map. It is empty for a result from before the profile."""
        profile = self.result.get("profile")
        return profile_map([(profile["reserve"], profile["strain"])], self.layout.small) if profile else ""
