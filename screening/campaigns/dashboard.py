"""A campaign's totals laid out as the tables and bars that the page, the workbook and the PDF all show."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from analysis.assessment.norms import shipped_norms
from patients.models import Staff
from patients.text_folding import fold
from screening.campaigns.models import Campaign
from screening.campaigns.totals import AGE_BANDS, Figures, Totals, earlier_totals_for, totals_for
from screening.charts.indicators import zone_bar
from screening.examinations.urgency import ZONES
from screening.formatting import sex_name, zone_name


@dataclass(frozen=True)
class DashboardRow:
    name: str
    figures: Figures | None
    earlier: Figures | None = None
    """The same group in the previous campaign."""

    @property
    def bar(self) -> str:
        return zone_bar(self.figures.shares_pct) if self.figures and self.figures.shares_pct else ""

    @property
    def earlier_green_pct(self) -> float | None:
        return self.earlier.shares_pct["green"] if self.earlier and self.earlier.shares_pct else None


@dataclass(frozen=True)
class Dashboard:
    campaign: Campaign
    totals: Totals
    previous: Campaign | None
    earlier: Totals | None

    @classmethod
    def of(cls, campaign: Campaign, staff: Staff, *, to_hand_over: bool = False) -> Self:
        """Build the dashboard for this account, with the previous campaign's totals if they use the same scale."""
        now, previous = totals_for(campaign, staff, to_hand_over=to_hand_over), campaign.previous
        earlier = earlier_totals_for(previous, staff, to_hand_over=to_hand_over) if previous else None
        return cls(campaign, now, previous, earlier if earlier and now.scale and earlier.scale == now.scale else None)

    @property
    def healthy_pct(self) -> dict[str, float]:
        return dict(shipped_norms().zone_shares_pct[self.totals.scale]) if self.totals.scale else {}

    @property
    def released_before_note(self) -> str:
        note = _("People not counted here, because their result was released with another campaign: %(people)d.")
        return note % {"people": self.totals.released_before}

    @property
    def comparisons(self) -> list[tuple[str, dict[str, float], str]]:
        """The zones' shares, with a name and a bar: of this campaign, of the previous one, and of healthy people."""
        shares = [
            (_("This campaign"), self.totals.overall and self.totals.overall.shares_pct),
            (str(self.previous), self.earlier and self.earlier.overall and self.earlier.overall.shares_pct),
            (_("Expected in healthy people"), self.healthy_pct),
        ]
        return [(name, each, zone_bar(each)) for name, each in shares if each] if shares[0][1] else []

    @property
    def tables(self) -> list[tuple[str, list[DashboardRow]]]:
        titles = {"department": _("Department"), "age": _("Age"), "sex": _("Sex")}
        return [(title, self._lines(key)) for key, title in titles.items() if self.totals.groups.get(key)]

    def _lines(self, breakdown: str) -> list[DashboardRow]:
        groups = self.totals.groups[breakdown]
        earlier = self.earlier.groups.get(breakdown, {}) if self.earlier else {}
        if breakdown == "age":
            keys = [band for band in AGE_BANDS if band in groups]
        else:
            keys = sorted(groups, key=_natural_sort_key)  # Shop 2 comes before shop 10.
        names = {key: capfirst(sex_name(key)) if breakdown == "sex" else key or _("Not stated") for key in keys}
        return [DashboardRow(names[key], groups[key], earlier.get(key)) for key in keys]

    def rows(self) -> Iterator[tuple[object, ...]]:
        """Yield the dashboard as the rows of a spreadsheet."""
        zones = [zone_name(zone) for zone in ZONES]
        counts = _("On the roster"), _("Examined"), _("With a PARS")
        yield "", _("Group"), *counts, *zones, *(f"{zone}, %" for zone in zones), _("Green last time, %")
        everyone = DashboardRow(_("Everyone"), self.totals.overall, self.earlier.overall if self.earlier else None)
        for title, lines in ((str(self.campaign), [everyone]), *self.tables):
            for line in lines:
                yield title, line.name, *_cells(line)
        if self.healthy_pct:
            yield _("Expected in healthy people"), *[None] * 7, *(self.healthy_pct[zone] for zone in ZONES)
        if self.totals.released_before:
            yield (self.released_before_note,)
        if not self.campaign.released_at:
            yield (_("Draft: these totals have not been released to the employer."),)
        if self.totals.simulated:
            yield (_("These totals include simulated records."),)


def _natural_sort_key(name: str) -> list[str]:
    return [part.zfill(9) if part.isdecimal() else part for part in re.split(r"(\d+)", fold(name))]


def _cells(line: DashboardRow) -> tuple[object, ...]:
    if not (figures := line.figures):
        return (_("hidden"),)
    counts, shares = figures.zones or {}, figures.shares_pct or {}
    percents = (*map(shares.get, ZONES), line.earlier_green_pct)
    rounded = (None if share is None else round(share, 1) for share in percents)
    return figures.on_roster, figures.examined, figures.assessed, *map(counts.get, ZONES), *rounded
