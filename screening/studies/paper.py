"""Everything that a study gives a paper: its tables, figure, caption, methods and cautions."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from analysis.indices import spectral
from screening.charts import boxes
from screening.studies.cautions import cautions
from screening.studies.methods import methods
from screening.studies.question import is_percentile
from screening.studies.results import IndexResult, Study
from screening.studies.tables import Table, abbreviations, p_text, paper_tables, simulated_stamp, subject
from screening.table.columns import catalogue
from screening.table.selection import Selection

_SKEWED = {"si", "ivr", "variance", "lf_hf", "ic", *(one.key for one in spectral.FAMILY.indices if "²" in one.unit.en)}


@dataclass(frozen=True)
class Paper:
    """The words are in the language that is active when they are first asked for. None of them names a person."""

    study: Study
    selection: Selection

    @cached_property
    def tables(self) -> list[Table]:
        return paper_tables(self.study, catalogue(self.selection.staff.organization))

    @cached_property
    def methods(self) -> str:
        return methods(self.study)

    @cached_property
    def cautions(self) -> list[str]:
        return cautions(self.study)

    @property
    def title(self) -> str:
        return subject(self.study)

    @property
    def scope(self) -> str:
        filters = "; ".join(self.selection.describe()) or _("every examination")
        return _("Selection: %(filters)s.") % {"filters": filters}

    @property
    def figure(self) -> str:
        return self._drawn(f"{_('Study')}: {self.title}", self._panels)

    @property
    def single_figures(self) -> list[str]:
        """Each panel as a figure of its own."""
        return [self._drawn(panel.title, [panel]) for panel in self._panels] if len(self._panels) > 1 else []

    @property
    def caption(self) -> str:
        return " ".join(filter(None, self._caption()))

    def _caption(self) -> Iterator[str]:
        study, panels = self.study, self._panels
        yield _("Figure 1. %(title)s.") % {"title": self.title}
        yield f"{simulated_stamp(study)}." if study.sample.simulated else ""
        if len(panels) > 1:
            titles = (f"({boxes.panel_letter(number)}) {one.column.title}" for number, one in enumerate(study.compared))
            yield f"{', '.join(titles)}."
        yield _(
            "Boxes show the median and quartiles; whiskers reach the furthest values within 1.5 interquartile ranges "
            "of the box."
        )
        if any(panel.logarithmic for panel in panels):
            yield _("On a logarithmic axis they are still computed from the values themselves.")
        if not all(panel.crowded for panel in panels):
            yield _("Each line joins one person's values.") if study.sample.paired else _("Each point is one person.")
        if any(panel.crowded for panel in panels):
            message = _("Where a box holds over %(most)d people, only the values beyond the whiskers are drawn.")
            yield message % {"most": boxes.MAX_DRAWN}
        tests = {
            "mann_whitney": _("p: Mann–Whitney test, with Holm's correction."),
            "wilcoxon": _("p: Wilcoxon signed-rank test, with Holm's correction."),
            "kruskal_wallis": _("p: Kruskal–Wallis test, with Holm's correction."),
            "friedman": _("p: Friedman's test, with Holm's correction."),
        }
        yield next((tests[result.outcome.test] for result in study.results if result.outcome), "")
        yield abbreviations(study)

    @cached_property
    def _panels(self) -> list[boxes.Panel]:
        return [_panel(result) for result in self.study.compared]

    def _drawn(self, description: str, panels: list[boxes.Panel]) -> str:
        sample = self.study.sample
        names = [level.name for level in sample.levels]
        return boxes.figure(description, panels, names, paired=sample.paired, stamp=simulated_stamp(self.study))


def _panel(result: IndexResult) -> boxes.Panel:
    column, remark = result.column, ""
    if result.holm_p is not None:
        p = p_text(result.holm_p)
        remark = f"p {p[0]} {p[1:]}" if p[0] in "<>" else f"p = {p}"
    limits = (0, 100) if is_percentile(column) else None
    return boxes.Panel(column.heading, result.samples, remark, column.key in _SKEWED, limits)
