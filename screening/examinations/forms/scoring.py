"""The form for the organization's PARS settings."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from analysis.assessment import TEXTBOOK, Cutoff, Scoring
from analysis.assessment.ladder import CRITERIA
from analysis.assessment.wording import SCALE_NAMES, criterion_name
from screening.config.forms import DECIMAL_WIDGET
from screening.formatting import index_label, localized, signed

SCORES = (2, 1, -1, -2)


class ScoringForm(forms.Form):
    """The leading scale, and a field for each cut-off of the fixed table."""

    version = forms.IntegerField(widget=forms.HiddenInput)
    """The version that saving would make."""
    scale = forms.ChoiceField(
        label=_("The scale that sets the light"),
        choices=lambda: [(key, capfirst(localized(name))) for key, name in SCALE_NAMES.items()],
        widget=forms.RadioSelect,
    )

    def __init__(self, data: QueryDict | None, *, in_force: Scoring, next_version: int) -> None:
        super().__init__(data, initial={"scale": in_force.scale, "version": next_version}, label_suffix="")
        self.scoring, self.next_version = in_force, next_version
        for cutoff in in_force.cutoffs:
            self.fields[cutoff.key] = _field(cutoff)

    def rows(self) -> Iterator[tuple[str, list[list[forms.BoundField]]]]:
        """Yield each criterion's name, with its fields by score."""
        for letter in CRITERIA:
            own = [cutoff for cutoff in TEXTBOOK if cutoff.criterion == letter]
            cells = [[self[cutoff.key] for cutoff in own if cutoff.score == score] for score in SCORES]
            yield f"{letter}. {localized(criterion_name('fixed', letter))}", cells

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        if self.cleaned_data["version"] != self.next_version:
            self.add_error(None, _("A colleague has changed this since you opened it. Open the page again to see how."))
            return self.cleaned_data
        values = {cutoff.key: self.cleaned_data[cutoff.key] for cutoff in TEXTBOOK}
        entered = TEXTBOOK.with_values(values, version=str(self.next_version))
        known = (table for table in (TEXTBOOK, self.scoring.cutoffs) if table.conditions == entered.conditions)
        for problem in entered.problems():
            self.add_error(None, localized(problem))
        if not self.errors:
            self.scoring = Scoring(self.cleaned_data["scale"], next(known, entered))
        return self.cleaned_data


def _field(cutoff: Cutoff) -> forms.FloatField:
    condition = f"{index_label(cutoff.index)} {cutoff.comparison}"
    spoken = f"{cutoff.criterion}, {signed(cutoff.score)}: {condition}"
    widget = forms.TextInput({"aria-label": spoken, **DECIMAL_WIDGET.attrs})
    return forms.FloatField(label=condition, initial=Decimal(f"{cutoff.value:g}"), widget=widget, localize=True)
