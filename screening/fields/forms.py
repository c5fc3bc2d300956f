"""The forms that define or edit a field, and that limit a ready set to some employers."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from patients.concurrency import ComparedForm
from patients.extra_values import fields_of, parse
from patients.models import Employer, ExtraField
from patients.models.extra_fields import NO, YES, Choice, FieldKind, Place
from patients.text_folding import fold, one_line
from screening.examinations.models import SHIFT_CHECKS, Purpose
from screening.fields.keys import new_key
from screening.fields.ready_sets import namesake, next_position

MAX_FIELDS = 100
MAX_CHOICES = 200
MAX_LINE_LENGTH = 200
NAMES, UNITS = ("name_ru", "name_en"), ("unit_ru", "unit_en")
LISTED = (FieldKind.CHOICE, FieldKind.CHOICES)
SETTINGS_OF_KINDS = {
    (FieldKind.NUMBER,): (*UNITS, "usual_low", "usual_high", "least", "most"),
    LISTED: ("choice_lines", "unusual_choices", "is_open"),
    (FieldKind.YES_NO,): ("unusual_answer",),
    (FieldKind.NUMBER, FieldKind.YES_NO, *LISTED): ("is_condition",),
}
SETTINGS_OF_EXAMINATION = ("purposes", "employer_ids", "is_needed_to_pass", "is_condition", "in_questionnaire")
_ANY_NUMBER = ExtraField(kind=FieldKind.NUMBER)


class LineField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return one_line(value)


class LimitField(forms.Field):
    """A number that is read and shown as a field's value is."""

    def to_python(self, value: Any) -> Any:
        return parse(_ANY_NUMBER, value)

    def prepare_value(self, value: Any) -> Any:
        return _ANY_NUMBER.words(value) if isinstance(value, float) else value


class LinesField(forms.Field):
    """A list typed one entry a line. Blank lines and repeats are dropped."""

    def to_python(self, value: Any) -> list[str]:
        lines: dict[str, str] = {}
        for line in filter(None, map(one_line, (value or "").splitlines())):
            lines.setdefault(fold(line), line)
        if len(lines) > MAX_CHOICES or any(len(line) > MAX_LINE_LENGTH for line in lines.values()):
            limits = {"lines": MAX_CHOICES, "length": MAX_LINE_LENGTH}
            raise ValidationError(_("Give up to %(lines)s lines, of up to %(length)s characters each.") % limits)
        return list(lines.values())


class EmployersField(forms.MultipleChoiceField):
    def __init__(self) -> None:
        super().__init__(
            label=_("Only for people of these employers"),
            help_text=_("With none ticked, it is asked of everyone."),
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )

    def offer(self, employers: Iterable[Employer]) -> None:
        self.choices = [(str(employer.id), employer.name) for employer in employers]

    def clean(self, value: Any) -> list[str]:
        return sorted(set(super().clean(value)))


class ReadySetForm(forms.Form):
    employer_ids = EmployersField()

    def __init__(self, *args: Any, employers: Iterable[Employer], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        cast(EmployersField, self.fields["employer_ids"]).offer(employers)


class _TickedLines(forms.MultipleChoiceField):
    """Tick boxes for the lines of another field, which the page draws anew as they are typed."""

    def valid_value(self, value: str) -> bool:
        return True


class FieldForm(ComparedForm[ExtraField]):
    """A field's definition. Lock the clinic's row and the field's first, and save in the same transaction.

    `holds_values` fixes the unit, and makes a renaming ask whether the question is still the same.
    """

    name_ru = LineField(label=_("Name in Russian"), max_length=100, required=False)
    name_en = LineField(label=_("Name in English"), max_length=100, required=False)
    is_same_question = forms.BooleanField(label=_("It is the same question, worded better"), required=False)
    place = forms.ChoiceField(label=_("It belongs to"), choices=Place.choices)
    kind = forms.ChoiceField(label=_("Kind"), choices=FieldKind.choices)

    unit_ru = LineField(label=_("Unit in Russian"), max_length=20, required=False)
    unit_en = LineField(label=_("Unit in English"), max_length=20, required=False)
    usual_low = LimitField(label=_("Usual from"), required=False)
    usual_high = LimitField(label=_("Usual up to"), required=False)
    least = LimitField(label=_("Refuse below"), required=False)
    most = LimitField(label=_("Refuse above"), required=False)
    choice_lines = LinesField(label=_("Choices, one a line"), required=False, widget=forms.Textarea({"rows": 5}))
    unusual_choices = _TickedLines(
        label=_("Choices that are not usual"), required=False, widget=forms.CheckboxSelectMultiple
    )
    unusual_answer = forms.ChoiceField(
        label=_("The answer that is not usual"),
        choices=[("", pgettext_lazy("answer", "Neither")), (YES, _("Yes")), (NO, _("No"))],
        required=False,
        widget=forms.RadioSelect,
    )
    purposes = forms.MultipleChoiceField(
        label=_("When it is asked"), choices=Purpose.choices, required=False, widget=forms.CheckboxSelectMultiple
    )
    employer_ids = EmployersField()
    headings = LinesField(
        label=_("Other titles of its column in a staff list or a manifest, one a line"),
        required=False,
        widget=forms.Textarea({"rows": 2}),
    )

    class Meta:
        model = ExtraField
        fields = [
            *(*NAMES, "place", "kind", *UNITS, "usual_low", "usual_high", "least", "most", "is_open", "headings"),
            *(*SETTINGS_OF_EXAMINATION, "is_printed", "in_totals", "is_kept_from_employer"),
        ]
        labels = {
            "is_open": _("Other answers can be typed too"),
            "is_needed_to_pass": _("A shift check is passed only once it is filled in"),
            "is_condition": _("It is a condition of the record: an unusual value gives a caution in the conclusion"),
            "in_questionnaire": _("Ask it in the questionnaire"),
            "is_printed": _("Print it in the conclusion"),
            "in_totals": _("Give a campaign's totals by it"),
            "is_kept_from_employer": _("Keep those totals from the employer"),
        }
        help_texts = {"is_kept_from_employer": _("Tick it for anything about health.")}

    def __init__(self, data: QueryDict | None, *, instance: ExtraField, holds_values: bool = False) -> None:
        offered = [choice for choice in instance.choices.values() if not choice.retired]
        initial = {
            "choice_lines": "\n".join(choice.label for choice in offered),
            "unusual_choices": [choice.label for choice in offered if choice.code in instance.unusual_codes],
            "unusual_answer": "".join(instance.unusual_codes) if instance.kind == FieldKind.YES_NO else "",
            "purposes": instance.purposes or Purpose.values,
            "headings": "\n".join(instance.headings),
        }
        super().__init__(data, instance=instance, initial=initial)
        self.is_new, self.holds_values = instance._state.adding, holds_values
        self.others = [field for field in fields_of(instance.organization_id) if field != instance]
        self.fields["place"].disabled = self.fields["kind"].disabled = not self.is_new
        for name in UNITS:
            self.fields[name].widget.attrs["readonly"] = holds_values
        employers = Employer.objects.filter(organization=instance.organization_id)
        cast(EmployersField, self.fields["employer_ids"]).offer(employers)
        lines = filter(None, map(one_line, str(self["choice_lines"].value() or "").splitlines()))
        cast(_TickedLines, self.fields["unusual_choices"]).choices = [(line, line) for line in dict.fromkeys(lines)]

    @property
    def is_renamed(self) -> bool:
        """Whether values were recorded under a name that is typed otherwise now. A new translation is no renaming."""
        names = ((self.initial[name], one_line(self[name].value())) for name in NAMES)
        return self.holds_values and any(was and fold(was) != fold(now) for was, now in names)

    def clean(self) -> dict[str, Any]:
        self._drop_settings_that_do_not_apply()
        super().clean()
        if self.is_new and len(self.others) >= MAX_FIELDS:
            self.add_error(None, _("A clinic can have up to %(most)s fields.") % {"most": MAX_FIELDS})
        self._check_names()
        self._check_number()
        self._check_choices()
        if self.cleaned_data.get("place") == Place.EXAMINATION:
            self._check_when_asked()
        return self.cleaned_data

    def _drop_settings_that_do_not_apply(self) -> None:
        """Empty the settings that the page hides for the chosen kind and place, and forget their errors."""
        kind, place = self.cleaned_data.get("kind"), self.cleaned_data.get("place")
        hidden = [name for kinds, names in SETTINGS_OF_KINDS.items() if kind not in kinds for name in names]
        for name in (*hidden, *(SETTINGS_OF_EXAMINATION if place != Place.EXAMINATION else ())):
            self.errors.pop(name, None)
            self.cleaned_data[name] = self.fields[name].clean(None)

    def _check_names(self) -> None:
        if any(name in self.errors for name in NAMES):
            return
        names = [self.cleaned_data[name] for name in NAMES]
        first = NAMES[0] if names[0] or not names[1] else NAMES[1]
        if not any(names):
            self.add_error(first, _("Name the field, in either language."))
        elif not self.instance.retired and (other := namesake(names, self.others)):
            self.add_error(first, _("The field “%(name)s” already has this name.") % {"name": other})
        elif self.is_renamed and not self.cleaned_data.get("is_same_question"):
            advice = _("Values were recorded under the old name. For another question, retire this field and add one.")
            self.add_error("is_same_question", advice)

    def _check_number(self) -> None:
        typed = self.cleaned_data
        if self.holds_values and any(typed.get(name) != self.initial[name] for name in UNITS):
            self.data = data = cast(QueryDict, self.data).copy()
            data.update({name: self.initial[name] for name in UNITS})
            self.add_error(UNITS[0], _("Values are recorded in this unit now, so it stays. Check the ranges."))
        given = [name for name in ("least", "usual_low", "usual_high", "most") if typed.get(name) is not None]
        for lower, higher in pairwise(given):
            if typed[lower] > typed[higher]:
                self.add_error(higher, _("This cannot be less than “%(label)s”.") % {"label": self[lower].label})
                break

    def _check_choices(self) -> None:
        kind, lines = self.cleaned_data.get("kind"), self.cleaned_data.get("choice_lines")
        if kind in LISTED and lines == [] and not self.cleaned_data.get("is_open"):
            self.add_error("choice_lines", _("List the choices, or let other answers be typed."))
        elif kind == FieldKind.CHOICES and any(";" in line for line in lines or ()):
            self.add_error("choice_lines", _("A choice cannot hold a semicolon: in files it parts two choices."))

    def _check_when_asked(self) -> None:
        typed = self.cleaned_data
        if typed.get("purposes") == []:
            self.add_error("purposes", _("Tick at least one."))
        elif typed.get("is_needed_to_pass") and not set(typed.get("purposes", SHIFT_CHECKS)) & set(SHIFT_CHECKS):
            self.add_error("is_needed_to_pass", _("The field is not asked at a shift check."))
        has_range = any(typed.get(name) is not None for name in ("usual_low", "usual_high"))
        if typed.get("is_condition") and not (has_range or typed.get("unusual_choices") or typed.get("unusual_answer")):
            self.add_error("is_condition", _("Say above which values are not usual."))

    def save(self, commit: bool = True) -> ExtraField:
        field, typed = self.instance, self.cleaned_data
        if self.is_new:
            field.key = new_key(field.name_en or field.name_ru, {other.key for other in self.others})
            field.position = next_position(self.others)
        if self.is_renamed:
            ru, en = (self.initial[name] for name in NAMES)
            field.former_names = [*field.former_names, {"ru": ru, "en": en, "until": timezone.now().isoformat()}]
            former = (name for name in (ru, en) if name and name not in (field.name_ru, field.name_en))
            field.headings = list(dict.fromkeys([*field.headings, *former]))
        field.purposes = [] if set(field.purposes) == set(Purpose.values) else field.purposes
        field.unusual_codes = [typed["unusual_answer"]] if typed["unusual_answer"] else self._set_choices()
        return super().save(commit)

    def _set_choices(self) -> list[str]:
        """Put the typed choices on the field, retire those that are gone, and return the unusual codes."""
        field, before = self.instance, self.instance.choices
        known = {fold(name): one for one in before.values() for name in (one.code, one.en, one.ru) if name}
        ticked = set(map(fold, self.cleaned_data["unusual_choices"]))
        choices, unusual = {}, []
        for line in self.cleaned_data["choice_lines"]:
            choice = replace(known.get(fold(line), Choice(line)), retired=False)
            if not choice.en:  # A clinic's own choice can be respelt in case and ё.
                choice = replace(choice, ru="" if line == choice.code else line)
            choices[choice.code] = choice
            unusual += [choice.code] if fold(line) in ticked else []
        for code, gone in before.items():
            if code not in choices and (self.holds_values or gone.en):
                choices[code] = replace(gone, retired=True)
                unusual += [code] if code in field.unusual_codes else []
        field.choices_json = [asdict(choice) for choice in choices.values()]
        field.choices = choices
        return unusual
