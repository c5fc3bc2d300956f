"""The models of a field that a clinic adds to the card or to the examination, and of a value recorded in it."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any, Self, TypeAlias

from django.db import models
from django.utils import timezone
from django.utils.formats import date_format, number_format
from django.utils.translation import get_language, gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from patients.models.organization import Organization
from patients.models.patient import Patient
from patients.ownership import Owned, OwnedQuerySet
from patients.roles import CLINICAL, Role
from patients.text_folding import fold

Value: TypeAlias = str | float | date | bool | tuple[str, ...]
"""What a field holds, by its kind: words, a number, a day, yes or no, a choice's code, or several codes."""

YES, NO = "yes", "no"
SEPARATOR = "\n"
"""What stands between several codes in one stored value. No code holds it."""


class Place(models.TextChoices):
    CARD = "card", _("The person's card")
    EXAMINATION = "examination", _("The examination")


class FieldKind(models.TextChoices):
    TEXT = "text", _("Text")
    NUMBER = "number", pgettext_lazy("kind of field", "Number")
    DATE = "date", _("Date")
    YES_NO = "yes_no", _("Yes or no")
    CHOICE = "choice", _("One choice")
    CHOICES = "choices", _("Several choices")


def in_language(ru: str, en: str) -> str:
    """Return the words in the active language, or in the other one if there are none."""
    return (ru or en) if get_language() == "ru" else (en or ru)


@dataclass(frozen=True)
class Choice:
    """An answer that a field offers. The code of a clinic's own choice is its words, so rewording makes a new one."""

    code: str
    ru: str = ""
    en: str = ""
    retired: bool = False
    """Whether it is no longer offered. It stays, to name the values that have it."""

    @property
    def label(self) -> str:
        return in_language(self.ru, self.en) or self.code


class ExtraFieldQuerySet(OwnedQuerySet["ExtraField"]):
    def in_use(self) -> Self:
        return self.filter(retired=False)


class ExtraField(Owned):
    """A clinic's own field. Its key, place and kind never change, nor does its unit once it holds a value."""

    audited_as = _("Extra field")
    seen_by = (*CLINICAL, Role.ADMINISTRATOR)

    organization = models.ForeignKey(Organization, models.PROTECT, related_name="extra_fields", db_index=False)
    key = models.SlugField(max_length=40, db_index=False)
    """Lower-case ASCII with underscores. It is the field's name in the API."""
    place = models.CharField(max_length=11, choices=Place)
    kind = models.CharField(max_length=7, choices=FieldKind)
    ready_set = models.CharField(max_length=20, blank=True)
    """The ready set that brought it, or empty for one that the clinic defined."""
    position = models.PositiveSmallIntegerField(default=0)
    retired = models.BooleanField(default=False)
    """Whether it is no longer asked. What was recorded in it is still shown and exported."""

    name_ru = models.CharField(max_length=100, blank=True)
    name_en = models.CharField(max_length=100, blank=True)
    former_names = models.JSONField(default=list, blank=True)
    """The names under which values were recorded before a renaming, oldest first: `ru`, `en` and an ISO `until`."""
    headings = models.JSONField(default=list, blank=True)
    """Further titles by which a file's column is recognized, besides the key and the two names."""
    unit_ru = models.CharField(max_length=20, blank=True)
    unit_en = models.CharField(max_length=20, blank=True)
    usual_low = models.FloatField(null=True, blank=True)
    usual_high = models.FloatField(null=True, blank=True)
    """The usual range of a number, both ends included."""
    least = models.FloatField(null=True, blank=True)
    most = models.FloatField(null=True, blank=True)
    """The limits beyond which a number is refused as a slip."""
    choices_json = models.JSONField(default=list, blank=True)
    is_open = models.BooleanField(default=False)
    """Whether words that are none of the choices are taken too, each as its own code."""
    unusual_codes = models.JSONField(default=list, blank=True)
    """The choices, or `YES` or `NO`, that count as out of the usual range."""

    purposes = models.JSONField(default=list, blank=True)
    employer_ids = models.JSONField(default=list, blank=True)
    """The examinations at which it is asked, by purpose and by the person's employer. Empty means all."""
    is_needed_to_pass = models.BooleanField(default=False)
    """Whether a person is passed at a shift check only once it has a value."""
    is_condition = models.BooleanField(default=False)
    """Whether an unusual value breaks a condition of the record, which the conclusion gives as a caution."""
    in_questionnaire = models.BooleanField(default=False)
    is_printed = models.BooleanField(default=True)
    """Whether a conclusion prints it."""
    in_totals = models.BooleanField(default=False)
    """Whether a campaign's totals can be broken down by it."""
    is_kept_from_employer = models.BooleanField(default=False)
    """Whether only clinical staff get the totals by it, as befits anything about health."""

    objects = ExtraFieldQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["place", "position", "key"]
        constraints = [models.UniqueConstraint(fields=["organization", "key"], name="one_field_of_a_key")]

    def __str__(self) -> str:
        return self.name

    @property
    def name(self) -> str:
        return in_language(self.name_ru, self.name_en)

    @property
    def unit(self) -> str:
        return in_language(self.unit_ru, self.unit_en)

    @property
    def label(self) -> str:
        """The name with its unit."""
        return f"{self.name}, {self.unit}" if self.unit else self.name

    @property
    def parameter(self) -> str:
        """Its name in a form, a filter or an export, where it stands among the built-in ones."""
        return f"x_{self.key}"

    @property
    def usual_range(self) -> str:
        """A number's usual range in words, or an empty string if it has none."""
        low, high = (None if end is None else self.words(float(end)) for end in (self.usual_low, self.usual_high))
        if high and self.usual_high in (self.usual_low, self.least):
            return high
        if low and high:
            return gettext("from %(low)s to %(high)s") % {"low": low, "high": high}
        if low:
            return gettext("%(low)s or more") % {"low": low}
        return gettext("%(high)s or less") % {"high": high} if high else ""

    @property
    def recorded(self) -> "models.QuerySet[Any]":
        """Every value that it holds, on cards or in examinations."""
        return getattr(self, f"{self.place}values").all()  # type: ignore[no-any-return]

    @cached_property
    def choices(self) -> dict[str, Choice]:
        """The choices by code, in their order, retired ones too."""
        return {one["code"]: Choice(**one) for one in self.choices_json}

    def is_asked(self, purpose: str, employer_id: object) -> bool:
        """Return whether an examination with this purpose, of a person at this employer, asks for the field."""
        is_for_purpose = not self.purposes or purpose in self.purposes
        return not self.retired and is_for_purpose and (not self.employer_ids or str(employer_id) in self.employer_ids)

    def is_unusual(self, value: Value) -> bool:
        """Return whether the value is outside the present usual range."""
        if isinstance(value, float):
            is_low = self.usual_low is not None and value < self.usual_low
            return is_low or (self.usual_high is not None and value > self.usual_high)
        return self.kind != FieldKind.TEXT and any(code in self.unusual_codes for code in _codes(value))

    def words(self, value: Value) -> str:
        """Return the value as it is shown, in the active language and without the unit."""
        if isinstance(value, bool):
            return gettext("Yes") if value else gettext("No")
        if isinstance(value, float):
            return number_format(f"{value:.6f}".rstrip("0").rstrip("."))
        if isinstance(value, date):
            return date_format(value)
        return "; ".join(self.choices.get(code, Choice(code)).label for code in _codes(value))


def _codes(value: Value) -> tuple[str, ...]:
    if isinstance(value, bool):
        return (YES if value else NO,)
    return value if isinstance(value, tuple) else (str(value),)


class RecordedValue(Owned):
    """An abstract model: the value of one field for one card or examination. An empty field has no row."""

    owner = "field__organization"

    field = models.ForeignKey(ExtraField, models.PROTECT, related_name="%(class)ss", db_index=False)
    number = models.FloatField(null=True)
    text = models.TextField(blank=True)
    """Any value but a number: words, an ISO date, `YES` or `NO`, or codes joined by `SEPARATOR`."""
    folded = models.TextField(blank=True)
    """The text after `fold`, for filters and grouping. Several choices also have `SEPARATOR` at both ends."""
    is_unusual = models.BooleanField(default=False)
    """Whether it was outside the usual range when it was recorded."""
    changed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"Value of field {self.field_id}"

    @property
    def value(self) -> Value:
        match self.field.kind:
            case FieldKind.NUMBER:
                return self.number or 0.0
            case FieldKind.DATE:
                return date.fromisoformat(self.text)
            case FieldKind.YES_NO:
                return self.text == YES
            case FieldKind.CHOICES:
                return tuple(self.text.split(SEPARATOR))
        return self.text

    @property
    def words(self) -> str:
        """The value with its unit, in the active language."""
        return f"{self.field.words(self.value)} {self.field.unit}".rstrip()

    @property
    def former_name(self) -> str:
        """The field's name when the value was recorded, or an empty string if it reads the same now."""
        later = (one for one in self.field.former_names if self.changed_at < datetime.fromisoformat(one["until"]))
        name = next((in_language(one["ru"], one["en"]) for one in later), "")
        return "" if name in (self.field.name_ru, self.field.name_en) else name

    def fill(self, value: Value) -> Self:
        """Put the value into the row's columns. Nothing is saved."""
        self.number = value if isinstance(value, float) else None
        codes = () if isinstance(value, float) else _codes(value)
        self.text, self.folded = SEPARATOR.join(codes), SEPARATOR.join(map(fold, codes))
        if isinstance(value, tuple):
            self.folded = f"{SEPARATOR}{self.folded}{SEPARATOR}"
        self.is_unusual, self.changed_at = self.field.is_unusual(value), timezone.now()
        return self


class CardValue(RecordedValue):
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="extra_values", db_index=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["patient", "field"], name="one_value_on_a_card")]
        indexes = [
            models.Index(fields=["field", "folded", "number", "patient"], name="card_by_value"),
            models.Index(fields=["field", "patient"], condition=models.Q(is_unusual=True), name="unusual_on_a_card"),
        ]
