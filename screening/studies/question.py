"""What a study compares, read from the address beside the selection's filters."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Any, TypeAlias

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from patients.models.extra_fields import FieldKind
from patients.text_folding import fold
from screening.table.columns import Column, Kind
from screening.table.result_columns import PERCENTILE
from screening.table.selection import Selection
from screening.tags.models import TagKind

Cut: TypeAlias = float | date

USUAL_INDICES = ("hr", "sdnn", "rmssd", "pnn50", "si", "tp", "lf", "hf", "lf_hf")
MAX_INDICES = 24
"""One for each letter that names a panel of the figure."""
MAX_LEVELS = 8
_USUAL_FACTORS = ("visit", "group", "department", "sex", "age", "posture")
_FROM_NORMS = {"result.norms", "result.pars", "result.profile", "current__strain", "current__reserve"}
_FROM_INDICES = {
    *(f"result.{name}" for name in ("indices", "spectra", "on_request", "long_term", "reserve", "hemodynamics")),
    *("listed_zone", "final_class", "urgency", "standing_json"),
}


class StudyError(ValueError):
    """Raised when there is nothing to compare. The message says why, and what to do."""


@dataclass(frozen=True)
class Question:
    factor: Column
    """The column whose values are the levels: the groups or visits to compare."""
    cuts: tuple[Cut, ...]
    levels: tuple[str, ...]
    """The keys of the chosen levels, in order. Empty for the usual ones."""
    filtered_tags: frozenset[str]
    """The keys of the levels that the selection's filter by group or by visit names."""
    indices: tuple[Column, ...]
    """The columns to compare. On percentiles, each index that has one is replaced by it."""
    on_percentiles: bool
    latest: bool
    """Whether a person's latest examination at a level counts, and not the earliest."""
    design: str
    """`paired`, `independent`, or empty where the data decide."""

    @property
    def by_several_choices(self) -> bool:
        """Whether the factor is an extra field in which a person may have several choices at once."""
        return self.factor.extra is not None and self.factor.extra.kind == FieldKind.CHOICES

    @property
    def uses_norms(self) -> bool:
        return any(_FROM_NORMS.intersection(column.needs) for column in self.indices)

    @property
    def uses_task_force_spectra(self) -> bool:
        return any("result.spectra" in column.needs for column in self.indices)

    @property
    def is_circular(self) -> bool:
        """Whether the levels are themselves derived from the indices."""
        return bool((_FROM_NORMS | _FROM_INDICES).intersection(self.factor.needs))


class QuestionForm(forms.Form):
    """The parameters of a study. `level` is repeated in the order wanted, and is checked against the data later."""

    by = forms.ChoiceField(label=_("Compare by"))
    cut = forms.CharField(
        label=_("Cut at"),
        max_length=200,
        required=False,
        help_text=_("For a number or a date: where each next level begins, such as 40 or 30; 50."),
    )
    index = forms.MultipleChoiceField(label=_("Indices"), required=False)
    percentiles = forms.BooleanField(label=_("Compare percentiles for age and sex"), required=False)
    repeats = forms.ChoiceField(
        label=_("Of a person's repeats, take"),
        required=False,
        choices={"": _("The earliest usable one"), "latest": _("The latest usable one")},
    )
    design = forms.ChoiceField(
        label=pgettext_lazy("of a study", "Design"),
        required=False,
        choices={"": _("As the data suggest"), "paired": _("The same people"), "independent": _("Different people")},
    )

    def __init__(self, catalogue: Mapping[str, Column], query: QueryDict) -> None:
        super().__init__(query if query.get("by") else None, auto_id="study_%s", label_suffix="")
        self.catalogue, self.query = catalogue, query
        self.initial["by"] = "group" if len(query.getlist("group")) > 1 else "visit"
        # A level's name is printed in documents, which name nobody.
        factors = [column for column in catalogue.values() if not column.identifies]
        usual = [(key, catalogue[key].heading) for key in _USUAL_FACTORS]
        others = _by_section([column for column in factors if column.key not in _USUAL_FACTORS])
        self.fields["by"].choices = [*usual, *others]  # type: ignore[attr-defined]
        self._numbers = [one for one in factors if one.kind == Kind.NUMBER and not is_percentile(one)]
        self.fields["index"].choices = _by_section(self._numbers)  # type: ignore[attr-defined]

    def clean_index(self) -> list[str]:
        keys = list(dict.fromkeys(self.cleaned_data["index"] or USUAL_INDICES))
        if len(keys) > MAX_INDICES:
            raise ValidationError(gettext("Choose at most %(most)d indices.") % {"most": MAX_INDICES})
        return keys

    def clean_cut(self) -> tuple[Cut, ...]:
        factor = self.catalogue.get(self.cleaned_data.get("by", ""))
        if not factor or factor.kind not in (Kind.NUMBER, Kind.DATE):
            return ()
        words = [word for word in re.split(r";|,\s", self.cleaned_data["cut"]) if word.strip()]
        if len(words) >= MAX_LEVELS:
            raise ValidationError(gettext("Give at most %(most)d cuts.") % {"most": MAX_LEVELS - 1})
        read = _number if factor.kind == Kind.NUMBER else forms.DateField(input_formats=["%Y-%m-%d", "%d.%m.%Y"]).clean
        try:
            return tuple(sorted({read(word) for word in words}))
        except (ValueError, ValidationError):
            example = "30; 50" if factor.kind == Kind.NUMBER else "01.03.2024; 01.09.2024"
            raise ValidationError(gettext("Write the cuts like this: %(example)s") % {"example": example}) from None

    @property
    def levels_of(self) -> str:
        """What the page's levels belong to. It is sent back, so that those of an earlier factor or cut are dropped."""
        return f"{self.query.get('by', '')}:{self.query.get('cut', '')}"

    def question(self, selection: Selection) -> Question:
        """Return what the valid form asks."""
        asked, known, by = self.cleaned_data, self.catalogue, self.cleaned_data["by"]
        still_apply = self.query.get("levels_of", self.levels_of) == self.levels_of
        indices = [known[key] for key in asked["index"]]
        return Question(
            known[by],
            asked["cut"],
            tuple(dict.fromkeys(map(fold, self.query.getlist("level")))) if still_apply else (),
            frozenset(tag.folded_name for tag in selection.filters.get(by, ()))
            if by in TagKind.values
            else frozenset(),
            tuple(percentile_of(one, known) or one for one in indices) if asked["percentiles"] else tuple(indices),
            asked["percentiles"],
            asked["repeats"] == "latest",
            asked["design"],
        )

    @property
    def index_boxes(self) -> dict[str, Any]:
        """The page's check boxes: the ticked and the usual indices in sight, and the others by section."""
        ticked = [key for key in self.query.getlist("index") if key in self.catalogue] or list(USUAL_INDICES)
        in_sight = dict.fromkeys([*ticked, *USUAL_INDICES])
        return {
            "in_sight": [(self.catalogue[key], key in ticked) for key in in_sight],
            "others": _by_section([column for column in self._numbers if column.key not in in_sight]),
        }


def is_percentile(column: Column) -> bool:
    """Return whether the column is an index's percentile. An extra field's key may end the same by chance."""
    return not column.extra and column.key.endswith(PERCENTILE)


def percentile_of(column: Column, catalogue: Mapping[str, Column]) -> Column | None:
    return None if column.extra else catalogue.get(column.key + PERCENTILE)


def _by_section(columns: list[Column]) -> list[tuple[str, list[tuple[str, str]]]]:
    sections = groupby(columns, lambda column: column.section)
    return [(section, [(column.key, column.heading) for column in its]) for section, its in sections]


def _number(word: str) -> float:
    number = float(word.replace(",", ".").replace("−", "-"))
    if not math.isfinite(number):
        raise ValueError(word)
    return number
