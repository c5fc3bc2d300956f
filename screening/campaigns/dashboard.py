"""A campaign's totals laid out as the tables and bars that the page, the workbook and the PDF all show."""

from collections.abc import Collection, Iterator
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import NamedTuple, Self

from django.utils.text import capfirst, get_text_list
from django.utils.translation import gettext as _

from analysis.assessment.norms import shipped_norms
from analysis.assessment.wording.summary import RAISED, REDUCED
from patients.models import Staff
from patients.models.extra_fields import FieldKind, Place
from patients.text_folding import natural_key
from screening.campaigns.age_bands import BAND_ORDER, UNDER_35, YOUNG_ADULTS
from screening.campaigns.field_groups import OTHER
from screening.campaigns.field_totals import FieldTotals
from screening.campaigns.models import Campaign
from screening.campaigns.totals import Figures, Totals, earlier_totals_for, totals_for
from screening.charts.indicators import zone_bar
from screening.examinations.urgency import ZONES
from screening.formatting import localized, scale_name, sex_name, zone_name

HEALTHY_PROFILE_PCT = (100 - RAISED, REDUCED)
"""The shares of healthy people with raised strain and with reduced reserve, which follow from the percentiles."""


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


class DashboardTable(NamedTuple):
    title: str
    lines: list[DashboardRow]
    note: str = ""


@dataclass(frozen=True)
class Dashboard:
    campaign: Campaign
    totals: Totals
    previous: Campaign | None
    earlier: Totals | None
    is_previous_on_other_scale: bool = False

    @classmethod
    def of(
        cls, campaign: Campaign, staff: Staff, *, to_hand_over: bool = False, by: Collection[str] | None = None
    ) -> Self:
        """Build the dashboard for this account, with the previous campaign's totals if they use the same scale."""
        now, previous = totals_for(campaign, staff, to_hand_over=to_hand_over, by=by), campaign.previous
        earlier = earlier_totals_for(previous, staff, to_hand_over=to_hand_over, by=by) if previous else None
        if not (earlier and _has_zones(earlier)):
            return cls(campaign, now, previous, None)
        is_comparable = not _has_zones(now) or now.is_comparable_with(earlier)
        return cls(campaign, now, previous, earlier if is_comparable else None, not is_comparable)

    @property
    def healthy_pct(self) -> dict[str, float]:
        """The zones' shares among healthy people, if they are known for the campaign's scale."""
        return dict(shipped_norms().zone_shares_pct.get(self.totals.compared_as, {}))

    @property
    def scale_names(self) -> str:
        """The names of the scales that gave the zones."""
        if self.totals.by_final_class and not self.totals.scales:
            return _("by the physicians' final classes alone")
        if not (scales := self.totals.scales or (self.totals.scale,))[0]:
            return _("on two different scales, so the shares are compared with nothing")
        return get_text_list([scale_name(scale) for scale in scales], _("and"))

    @property
    def method_notes(self) -> list[str]:
        """Sentences on what limits the reading of the shares. Totals of an earlier release get none."""
        totals, previous = self.totals, {"campaign": self.previous}
        notes = {
            _("The norms for children are provisional, so read their shares with care."): totals.provisional,
            _("The scales differ, so the zones are not compared with those of healthy people."): not totals.compared_as,
            _("“%(campaign)s” was scored on another scale, and is not compared.")
            % previous: self.is_previous_on_other_scale,
            _("“%(campaign)s” was scored on another version of the norms, which may explain a small difference.")
            % previous: self.earlier and self.earlier.norms != totals.norms,
        }
        return [note for note, applies in notes.items() if applies and totals.scales]

    @property
    def final_class_note(self) -> str:
        """The sentence on physicians' classes. Guarded totals have the same one whether or not anybody has a class."""
        if not self.totals.by_final_class or self.totals.final_classes == 0:
            return ""
        note = _("Where a physician has set the final class, it counts in place of the zone, even with no PARS.")
        if self.totals.final_classes is None:
            return note
        return note + " " + _("People counted so: %(people)d.") % {"people": self.totals.final_classes}

    @property
    def has_profile(self) -> bool:
        return bool(self.totals.overall and self.totals.overall.profile)

    @property
    def profile_comparisons(self) -> list[tuple[str, tuple[float, float]]]:
        """The shares with raised strain and with reduced reserve, in the rows that `comparisons` has."""
        campaigns = ((_("This campaign"), self.totals), (str(self.previous), self.earlier))
        rows = [
            (name, each.overall.profile.shares_pct)
            for name, each in campaigns
            if each and each.overall and each.overall.profile
        ]
        return [*rows, (_("Expected in healthy people"), HEALTHY_PROFILE_PCT)] if self.has_profile else []

    @property
    def released_before_note(self) -> str:
        note = _("People not counted here, because their result was released with another campaign: %(people)d.")
        return note % {"people": self.totals.released_before}

    @cached_property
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
        return [(table.title, table.lines) for table in self.tables_with_notes]

    @property
    def tables_with_notes(self) -> list[DashboardTable]:
        titles = {"department": _("Department"), "age": _("Age"), "sex": _("Sex")}
        tables = [
            DashboardTable(title, self._lines(key)) for key, title in titles.items() if self.totals.groups.get(key)
        ]
        return tables + [self._field_table(field) for field in self.totals.fields]

    def _field_table(self, field: FieldTotals) -> DashboardTable:
        before = [one for one in (self.earlier.fields if self.earlier else ()) if one.key == field.key]
        earlier = {group.key: group.figures for one in before for group in one.groups if group.key != OTHER}
        lines = [DashboardRow(localized(one.title), one.figures, earlier.get(one.key)) for one in field.groups]
        if field.has_hidden:
            lines.append(DashboardRow(_("Further groups") if lines else _("All groups"), None))
        notes = []
        if field.kind == FieldKind.CHOICES:
            notes.append(_("A person with several values is counted in each of their groups, so the rows overlap."))
        if field.kind == FieldKind.NUMBER:
            notes.append(_("The bands are the program's own, and come from no guideline."))
        if field.place == Place.EXAMINATION:
            notes.append(_("Those who were not examined are in no row."))
        if field.is_kept_from_employer:
            notes.append(_("Only clinical staff see this table: it is not in the employer's view or the two files."))
        return DashboardTable(localized(field.title), lines, " ".join(notes))

    def _lines(self, breakdown: str) -> list[DashboardRow]:
        groups = self.totals.groups[breakdown]
        earlier = self.earlier.groups.get(breakdown, {}) if self.earlier else {}
        if breakdown == "age":
            keys = [band for band in BAND_ORDER if band in groups]
            # One campaign may have minors in rows of their own, and the other none.
            young = earlier.get(YOUNG_ADULTS) or earlier.get(UNDER_35)
            earlier = earlier | {YOUNG_ADULTS: young, UNDER_35: young}
        else:
            keys = sorted(groups, key=natural_key)
        names = {key: capfirst(sex_name(key)) if breakdown == "sex" else key or _("Not stated") for key in keys}
        return [DashboardRow(names[key], groups[key], earlier.get(key)) for key in keys]

    def rows(self) -> Iterator[tuple[object, ...]]:
        """Yield the dashboard as the rows of a spreadsheet."""
        zones = [zone_name(zone) for zone in ZONES]
        counts = _("On the roster"), _("Examined"), _("With a PARS")
        tenths = _("Raised strain"), _("Reduced reserve")
        profile = (_("With a profile"), *tenths, *(f"{tenth}, %" for tenth in tenths)) if self.has_profile else ()
        yield "", _("Group"), *counts, *zones, *(f"{zone}, %" for zone in zones), _("Green last time, %"), *profile
        everyone = DashboardRow(_("Everyone"), self.totals.overall, self.earlier.overall if self.earlier else None)
        for title, lines in ((str(self.campaign), [everyone]), *self.tables):
            for line in lines:
                yield title, line.name, *_cells(line)
        if self.healthy_pct or self.has_profile:
            expected = (*[None] * 4, *HEALTHY_PROFILE_PCT) if self.has_profile else ()
            yield _("Expected in healthy people"), *[None] * 7, *map(self.healthy_pct.get, ZONES), *expected
        yield from ((f"{table.title}. {table.note}",) for table in self.tables_with_notes if table.note)
        if self.totals.scales:
            yield (f"{_('PARS')}: {self.scale_names}.",)
        yield from ((note,) for note in (self.final_class_note, *self.method_notes) if note)
        if self.totals.released_before:
            yield (self.released_before_note,)
        if not self.campaign.released_at:
            yield (_("Draft: these totals have not been released to the employer."),)
        if self.totals.simulated:
            yield (_("These totals include simulated records."),)


def _has_zones(totals: Totals) -> bool:
    return bool(totals.overall and totals.overall.assessed)


def _cells(line: DashboardRow) -> tuple[object, ...]:
    if not (figures := line.figures):
        return (_("hidden"),)
    counts, shares = figures.zones or {}, figures.shares_pct or {}
    percents = (*map(shares.get, ZONES), line.earlier_green_pct)
    rounded = (None if share is None else round(share, 1) for share in percents)
    profile = (
        (*astuple(figures.profile), *(round(share, 1) for share in figures.profile.shares_pct))
        if figures.profile
        else ()
    )
    return figures.on_roster, figures.examined, figures.assessed, *map(counts.get, ZONES), *rounded, *profile
