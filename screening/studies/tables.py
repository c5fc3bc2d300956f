"""A study's tables as a paper prints them, in the active language. The page, DOCX and XLSX all show these."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analysis.arrays import Floats
from analysis.indices import CATALOGUE
from analysis.indices.entry import CONVENTIONAL
from screening.formatting import NO_VALUE, figure, localized
from screening.studies.levels import Level
from screening.studies.rank_tests import DECIMALS, Estimate, Outcome, quartiles
from screening.studies.results import IndexResult, Study, Tested
from screening.studies.sample import REASONS, count_people
from screening.table.columns import Column
from screening.table.result_columns import PERCENTILE

NO_INTERVAL, NO_TEST = "†", "‡"
CONFIDENCE = {"percent": 95}


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    """A line break in a cell sets off a second line, such as its n."""
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    text_columns: int = 1
    """How many of the first columns hold words, and not figures."""


def simulated_stamp(study: Study) -> str:
    return _("Simulated data") if study.sample.simulated else ""


def interval_name() -> str:
    return _("%(percent)d%% CI") % CONFIDENCE


def p_text(p: float) -> str:
    if p < 0.001:
        return f"<{figure(0.001, 3)}"
    if p > 0.999:
        return f">{figure(0.999, 3)}"
    # 0.0496 must not read as 0.050, on the other side of the usual threshold.
    return figure(min(p, 0.0499), 4) if 0.0495 <= p < 0.05 else figure(p, 3)


def abbreviations(study: Study) -> str:
    """Return a sentence that spells out the indices' labels."""
    keys = (result.column.key.removesuffix(PERCENTILE) for result in study.compared)
    entry = pgettext("an abbreviation and its meaning", "%(label)s, %(name)s")
    spelt = []
    for index in (CATALOGUE[key] for key in keys if key in CATALOGUE):
        name = localized(index.name)
        name = name[0].lower() + name[1:] if name[1:2].islower() and "'" not in name.split()[0] else name
        spelt.append(entry % {"label": localized(index.label), "name": name})
    if any(result.column.unit == localized(CONVENTIONAL) for result in study.compared):
        spelt.append(entry % {"label": localized(CONVENTIONAL), "name": _("conventional units")})
    return f"{'; '.join(spelt)}." if spelt else ""


def paper_tables(study: Study, catalogue: Mapping[str, Column]) -> list[Table]:
    """Return the numbered tables: the comparison, the pairs if any, the participants, and those left out if any."""
    tables = [_comparison(study)]
    if len(study.sample.levels) > 2:
        tables.append(_pairwise(study))
    tables.append(_participants(study, catalogue))
    if study.sample.left_out:
        counts = ((str(REASONS[key]), its) for key, its in study.sample.left_out.items())
        rows = [[reason, str(len(its)), str(count_people(its))] for reason, its in counts]
        note = _("Each examination is counted under its first reason. A person may appear under several.")
        tables.append(Table(_("Examinations left out"), [_("Reason"), _("Examinations"), _("People")], rows, [note]))
    stamp = f" ({simulated_stamp(study).lower()})" if study.sample.simulated else ""
    numbered = _("Table %(number)d. %(title)s")
    return [
        replace(one, title=numbered % {"number": number, "title": one.title + stamp})
        for number, one in enumerate(tables, 1)
    ]


def subject(study: Study) -> str:
    """Return what is compared, as the title of a table or a figure."""
    levels, factor = study.sample.levels, study.question.factor.title
    if len(levels) == 2:
        return _("Heart rate variability: “%(second)s” against “%(first)s”") % {
            "first": levels[0].name,
            "second": levels[1].name,
        }
    return _("Heart rate variability by “%(factor)s”") % {"factor": factor}


def _comparison(study: Study) -> Table:
    levels, paired = study.sample.levels, study.sample.paired
    rows = []
    for result in study.compared:
        decimals = _decimals(result)
        cells = [
            _median(values, decimals) + ("" if len(values) == len(level.entries) else f"\n(n = {len(values)})")
            for values, level in zip(result.samples, levels, strict=True)
        ]
        rows.append([result.column.heading, *cells, *_test_cells(result, decimals)])
    if len(levels) == 2:
        names = {"first": levels[0].name, "second": levels[1].name}
        effects = _shift_header(paired=paired)
        method = [_("Shift: Hodges–Lehmann estimate of “%(second)s” minus “%(first)s”.") % names, _shift_key(paired)]
    elif paired:
        effects = [f"W [{interval_name()}]", f"χ²({len(levels) - 1})", "p", _("p (Holm)")]
        method = [_("W: Kendall's concordance, with an approximate confidence interval (CI). χ²: Friedman's test.")]
    else:
        effects = [f"ε² [{interval_name()}]", f"H({len(levels) - 1})", "p", _("p (Holm)")]
        method = [_("ε²: rank effect size, with an approximate confidence interval (CI). H: Kruskal–Wallis test.")]
    family = sum(result.outcome is not None for result in study.results)
    holm = _("p (Holm): adjusted for the indices tested in this table (m = %(count)d).") % {"count": family}
    notes = [
        " ".join([_("Values are median [Q1; Q3]."), *method, holm]),
        abbreviations(study),
        *_marks(study.compared),
        *_zeros([(result.column.title, result) for result in study.compared]),
        *_missing(study),
    ]
    return Table(subject(study), [_("Index"), *map(_level_heading, levels), *effects], rows, [*filter(None, notes)])


def _pairwise(study: Study) -> Table:
    names, paired = [level.name for level in study.sample.levels], study.sample.paired
    pairs = [
        (result, f"{names[pair.second]} − {names[pair.first]}", pair)
        for result in study.compared
        for pair in result.pairs
    ]
    rows = [
        [result.column.heading if pair is result.pairs[0] else "", name, *_test_cells(pair, _decimals(result))]
        for result, name, pair in pairs
    ]
    method = (
        _("Shift: Hodges–Lehmann estimate of the difference."),
        _shift_key(paired),
        _("p (Holm): adjusted for the pairs of one index, and not across indices. The intervals are not adjusted."),
    )
    notes = [
        " ".join(method),
        *_marks([pair for _result, _name, pair in pairs]),
        *_zeros([(f"{result.column.title}, {name}", pair) for result, name, pair in pairs]),
    ]
    header = [_("Index"), _("Difference"), *_shift_header(paired=paired)]
    return Table(_("Pairwise comparisons"), header, rows, notes, text_columns=2)


def _participants(study: Study, catalogue: Mapping[str, Column]) -> Table:
    levels = study.sample.levels
    ages = [np.array([one.age for one in level.entries if one.age is not None], float) for level in levels]
    rows = [[catalogue["age"].heading, *(_median(its, 0) if len(its) else NO_VALUE for its in ages)]]
    for column in (catalogue[key] for key in ("sex", "posture", "sensor")):
        counts = [Counter(getattr(entry, column.key) for entry in level.entries) for level in levels]
        labels = {**column.labels, None: _("Not stated")}
        if column.key == "sensor":
            labels["intervals"] = _("beat intervals from a device")
        for code, label in labels.items():
            if any(count[code] for count in counts):
                cells = (f"{count[code]} ({figure(100 * count[code] / count.total())}%)" for count in counts)
                rows.append([f"{column.title}: {label if label.isupper() else label.lower()}", *cells])
    lengths = (np.array([entry.length_s for entry in level.entries]) for level in levels)
    rows.append([_("Analysed length, s"), *(_median(its, 0) for its in lengths)])
    header = [_("Characteristic"), *map(_level_heading, levels)]
    return Table(_("Participants and records"), header, rows, [_("Values are median [Q1; Q3], or n (%).")])


def _level_heading(level: Level) -> str:
    return f"{level.name}\n(n = {len(level.entries)})"


def _shift_header(*, paired: bool) -> list[str]:
    shift = pgettext("Hodges-Lehmann", "Shift")
    return [f"{shift} [{interval_name()}]", "r", "V" if paired else "U", "p", _("p (Holm)")]


def _shift_key(paired: bool) -> str:
    signed = _("V: sum of the positive ranks in the Wilcoxon signed-rank test.")
    common = _(
        "It need not equal the difference of the medians. CI: confidence interval. r: rank-biserial correlation."
    )
    return " ".join([common, signed if paired else _("U: Mann–Whitney test.")])


def _decimals(result: IndexResult) -> int:
    """Return the index's usual decimals, but one for small figures such as a heart rate, whose shift needs it.

    An extra field gets as many as its values were typed with.
    """
    values = np.round(np.concatenate(result.samples), DECIMALS)
    if result.column.extra:
        return next(decimals for decimals in range(DECIMALS + 1) if np.array_equal(np.round(values, decimals), values))
    is_coarse = np.median(np.abs(values)) < 100 and (values % 1).any()
    return max(result.column.precision, int(is_coarse))


def _median(values: Floats, decimals: int) -> str:
    q1, median, q3 = (figure(value, decimals) for value in quartiles(values))
    return f"{median} [{q1};\u00a0{q3}]"


def _estimate(estimate: Estimate, decimals: int) -> str:
    if not estimate.interval:
        return figure(estimate.value, decimals) + NO_INTERVAL
    # A limit that rounds to zero would hide on which side of zero it lies.
    enough = (more for more in range(decimals, decimals + 3) if all(round(x, more) or not x for x in estimate.interval))
    decimals = next(enough, decimals)
    value, low, high = (figure(number, decimals) for number in (estimate.value, *estimate.interval))
    return f"{value} [{low};\u00a0{high}]"


def _test_cells(test: Tested, decimals: int) -> list[str]:
    outcome = test.outcome
    is_overall = isinstance(test, IndexResult) and len(test.samples) > 2
    if outcome is None or test.holm_p is None:
        return [NO_VALUE + NO_TEST, *[NO_VALUE] * (3 if is_overall else 4)]
    ps = [p_text(outcome.p), p_text(test.holm_p)]
    if is_overall:
        return [_estimate(outcome.effect, 2), figure(outcome.statistic, 2), *ps]
    statistic = figure(outcome.statistic, 1 if outcome.statistic % 1 else 0)
    return [_estimate(outcome.effect, decimals), figure(outcome.rank_biserial, 2), statistic, *ps]


def _marks(tests: Sequence[Tested]) -> Iterator[str]:
    outcomes: list[Outcome] = [test.outcome for test in tests if test.outcome]
    if unbounded := [outcome for outcome in outcomes if not outcome.effect.interval]:
        too_few = _("Too few differing values for a %(percent)d%% interval.") % CONFIDENCE
        too_alike = _("The ranks are too alike for the approximate interval.")
        yield f"{NO_INTERVAL} {too_alike if unbounded[0].rank_biserial is None else too_few}"
    if len(outcomes) < len(tests):
        yield " ".join([NO_TEST, _("The values do not differ, so there is no test.")])


def _zeros(named: Sequence[tuple[str, Tested]]) -> Iterator[str]:
    counts = ((name, test.outcome.zero_differences) for name, test in named if test.outcome)
    if listed := "; ".join(f"{name} ({count})" for name, count in counts if count):
        yield _("Pairs with no difference, left out of the test, the shift and r: %(counts)s.") % {"counts": listed}


def _missing(study: Study) -> Iterator[str]:
    """Yield a note for each reason that indices are not compared, lack some people, or are only a rough guide."""
    titles: dict[tuple[str, str], list[str]] = {}
    for result in study.results:
        if not result.is_compared:
            remarks = [(_("Not compared, for lack of values: %(indices)s."), result.why_lacking)]
        else:
            remarks = [(_("Some people have no value of: %(indices)s."), result.why_lacking)] if result.lacking else []
            remarks += [("%(indices)s:", result.caveat)] if result.caveat else []
        for remark in remarks:
            titles.setdefault(remark, []).append(result.column.title)
    for (lead, reason), its in titles.items():
        yield f"{lead % {'indices': ', '.join(its)}} {reason}".strip()
