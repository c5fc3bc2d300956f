"""Warnings that something other than the factor may explain a study's result. Every threshold is ours."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median
from typing import Any

from django.utils.translation import gettext as _

from screening.formatting import figure
from screening.studies.entries import Entry
from screening.studies.levels import has_typed_words
from screening.studies.results import Study

AGE_GAP_YEARS = 5
SHARE_GAP_PCT = 20
LENGTH_GAP_PCT = 20
SMALL_LEVEL = 5


def differs_in_age_or_sex(study: Study) -> bool:
    """Whether the levels differ in what percentiles allow for, even if that is the factor itself."""
    return _age_gap(study) >= AGE_GAP_YEARS or _share_gap(study, "sex") >= SHARE_GAP_PCT


def cautions(study: Study) -> list[str]:
    return [*_imbalances(study), *_mixed_tags(study), *_others(study)]


def _imbalances(study: Study) -> Iterator[str]:
    sample, factor = study.sample, study.question.factor.key
    if factor != "age" and (gap := _age_gap(study)) >= AGE_GAP_YEARS:
        message = _("The levels differ in age. Gap between the medians, years: %(gap)s (our threshold is %(limit)d).")
        yield message % {"gap": figure(gap, 1 if gap % 1 else 0), "limit": AGE_GAP_YEARS}
    differences = {
        "sex": _("The levels differ in sex."),
        "posture": _("The levels differ in posture."),
        "sensor": _("The levels differ in sensor."),
    }
    for fact, sentence in differences.items():
        if fact == factor:
            continue
        if sample.paired:
            people = zip(*(level.entries for level in sample.levels), strict=True)
            if changed := sum(len({getattr(entry, fact) for entry in visits}) > 1 for visits in people):
                message = _("People in whom it is not the same at every level: %(count)d.")
                yield f"{sentence} {message % {'count': changed}}"
        elif (gap := _share_gap(study, fact)) >= SHARE_GAP_PCT:
            message = _("Gap between the shares, percentage points: %(gap)s (our threshold is %(limit)d).")
            yield f"{sentence} {message % {'gap': figure(gap), 'limit': SHARE_GAP_PCT}}"
    lengths = [median(entry.length_s for entry in level.entries) for level in sample.levels]
    if 100 * (max(lengths) - min(lengths)) >= LENGTH_GAP_PCT * min(lengths):
        message = _(
            "The levels differ in the analysed length, on which SDNN and the spectrum depend: the medians run from "
            "%(least)s to %(most)s s (our threshold is %(limit)d%%)."
        )
        yield message % {"least": figure(min(lengths)), "most": figure(max(lengths)), "limit": LENGTH_GAP_PCT}


def _mixed_tags(study: Study) -> Iterator[str]:
    """Yield a warning where the study pools groups or visits, or takes one visit of several without being asked."""
    entries = study.sample.entries
    if study.question.factor.key == "visit":
        if len({entry.groups for entry in entries}) > 1:
            yield _(
                "People of different groups are pooled. To see the change in one group, filter the selection by it."
            )
        return
    counted = {entry.visits for entry in entries}
    passed_over = {entry.visits for entry in study.sample.left_out.get("repeat", ())} - counted - {()}
    if len(counted) > 1 or (passed_over and counted == {()}):
        yield _("The examinations belong to different visits. To compare at one visit, filter the selection by it.")
    elif passed_over:
        message = _("Only this visit counts: %(visit)s. To compare at another one, filter the selection by it.")
        yield message % {"visit": ", ".join(entries[0].visits)}


def _others(study: Study) -> Iterator[str]:
    sample, question, entries = study.sample, study.question, study.sample.entries
    if len({entry.algorithm for entry in entries}) > 1:
        yield _("The records were analysed by different versions of the algorithm. Analyse the older ones again.")
    if question.uses_norms and len({entry.reference or entry.norms for entry in entries}) > 1:
        yield _("The records were compared with different norms, so their percentiles and scores are not alike.")
    if question.uses_task_force_spectra and len({entry.spectra for entry in entries}) > 1:
        yield _("The spectra that name their method were computed with different settings, so they are not alike.")
    raw = [one.column.title for one in study.compared if one.column.unit != _("percentile")]
    if question.on_percentiles and raw:
        yield _("These have no percentile, and are compared as they are: %(indices)s.") % {"indices": ", ".join(raw)}
    if lowered := sum(entry.is_lowered for entry in entries):
        message = _("Records in which an edit removed a finding, and no physician has reviewed that yet: %(count)d.")
        yield message % {"count": lowered}
    if question.by_several_choices and "several_levels" in sample.left_out:
        yield _(
            "People with more than one of the compared choices are left out. To keep them, compare one choice with "
            "the level “without” it."
        )
    if has_typed_words(sample.levels, question):
        yield _("The levels are typed text, which the documents and the figure print. Check that they name nobody.")
    if any("ambulatory" in entry.obstacles for entry in entries):
        yield _("Some records last 30 minutes or more, and their five analysed minutes may not have been at rest.")
    if any("short" in entry.obstacles for entry in entries):
        yield _("Records shorter than the standard five minutes are included. State this as a limitation.")
    if question.is_circular:
        yield _("The levels are themselves derived from the indices, so a difference in the indices proves nothing.")
    if any(len(values) < SMALL_LEVEL for result in study.compared for values in result.samples):
        message = _("A level has fewer than %(limit)d people (our threshold): the tests are weak and may be inexact.")
        yield message % {"limit": SMALL_LEVEL}
    if "pending" in sample.left_out:
        yield _("Some records are still being analysed, so the figures will change.")


def _age_gap(study: Study) -> float:
    ages = ([entry.age for entry in level.entries if entry.age is not None] for level in study.sample.levels)
    medians = [median(known) for known in ages if known]
    return max(medians, default=0) - min(medians, default=0)


def _share_gap(study: Study, fact: str) -> float:
    """Return the widest gap between two levels in the share of any one value, in percentage points."""
    shares = [_shares(level.entries, fact) for level in study.sample.levels]
    by_value = ([share.get(value, 0) for share in shares] for value in set().union(*shares))
    return round(max(max(its) - min(its) for its in by_value), 6)


def _shares(entries: Sequence[Entry], fact: str) -> dict[Any, float]:
    counts = Counter(getattr(entry, fact) for entry in entries)
    return {value: 100 * count / len(entries) for value, count in counts.items()}
