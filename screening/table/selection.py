"""The one selection of examinations, which the table, its exports, the API and studies all start from.

    selection = Selection.of(staff, request.GET)        # raises SelectionError
    selection.examinations()                            # a queryset without the annulled, latest first
    selection.describe()                                # ["Sex: Female", "Group: control, shift"]

The parameters are the fields of `SelectionForm`, with those that `extra_filters.py` adds for a clinic's own fields.
Filters narrow each other. A parameter that is given several times matches any of its values, and an empty one is no
filter.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, Self, TypeAlias
from urllib.parse import urlencode

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.http import QueryDict
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from patients.models import Department, Employer, Patient, Staff
from patients.models.patient import Sex
from patients.search import name_search_filter
from screening.campaigns.models import Campaign, Entry
from screening.examinations.models import Examination, Posture, Purpose, Urgency
from screening.examinations.models.examination import ExaminationQuerySet
from screening.personal_data.consents import refusals_of_processing
from screening.personal_data.merging import current_patient_id
from screening.table.column import Column
from screening.table.columns import catalogue
from screening.table.extra_filters import PREFIX, ExtraFilter, Part, extra_conditions, extra_filters
from screening.table.filter_fields import DayField, any_of
from screening.table.labels import SENSORS, URGENCIES, ZONE_LABELS
from screening.table.value_lookups import are_examinations_many
from screening.tags.models import ExaminationTag, PersonTag, Tag, TagKind

Query: TypeAlias = QueryDict | Mapping[str, Any] | str
"""A query string, parsed or not, or a mapping of parameters to a value or a list of values."""

NONE = "none"
"""The value of a filter that matches an empty field."""
_STANDINGS = {
    "signature": (_("Awaits a signature"), Q(awaits_physician=True, standing_json__owed__icontains="signature")),
    "review": (_("Awaits a physician's review"), Q(awaits_physician=True, standing_json__owed__icontains="review")),
    "decision": (_("Awaits a decision"), Q(awaits_decision=True)),
    "follow_up": (_("Awaits a follow-up"), Q(follow_up__outcome="")),
    "signed": (pgettext_lazy("conclusion", "Signed"), Q(concluded=True)),
    "archived": (_("From an archive"), Q(archived=True)),
    "in_force": (_("Not annulled"), Q(annulled_at=None)),
    "annulled": (pgettext_lazy("examination", "Annulled"), Q(annulled_at__isnull=False)),
}
_GONE = _("It is not in this clinic's records: it may have been deleted. Choose again.")
_NOT_FOUND = dict.fromkeys(("invalid_choice", "invalid_pk_value"), _GONE)
_LOOKUPS = {
    "age_from": "age_years__gte",
    "age_to": "age_years__lte",
    "person": "patient",
    "employer": "patient__employer__in",
    "department": "patient__department__in",
    "sex": "patient__sex__in",
    "sensor": "sensor__in",
    "device": "device",
    "purpose": "purpose__in",
}
"""The filters that are a plain lookup of their value."""


def _any_row(label: Any) -> "forms.ModelMultipleChoiceField[Any]":
    widget = forms.CheckboxSelectMultiple
    return forms.ModelMultipleChoiceField(None, label=label, error_messages=_NOT_FOUND, widget=widget)


class SelectionForm(forms.Form):
    """The filters. Employers, departments, campaigns, tags and a card are given by their ids."""

    q = forms.CharField(label=_("Name or personnel number"), max_length=200)
    person = forms.UUIDField(label=_("Patient"), widget=forms.HiddenInput)
    date_from = DayField(label=_("First day"))
    date_to = DayField(label=_("Last day"))
    age_from = forms.IntegerField(label=_("Age from"), min_value=0, max_value=150)
    age_to = forms.IntegerField(label=_("Age up to"), min_value=0, max_value=150)
    employer = _any_row(_("Employer"))
    department = _any_row(_("Department"))
    campaign = _any_row(_("Campaign"))
    group = _any_row(TagKind.GROUP.label)
    visit = _any_row(TagKind.VISIT.label)
    sex = any_of(_("Sex"), Sex.choices)
    posture = any_of(_("Posture"), [*Posture.choices, (NONE, _("Not stated"))])
    sensor = any_of(_("Sensor"), SENSORS)
    device = forms.CharField(label=_("Device"), max_length=100)
    purpose = any_of(_("Purpose"), Purpose.choices)
    zone = any_of(_("Zone"), {**ZONE_LABELS, NONE: _("No zone, or a graver finding")})
    urgency = any_of(_("Urgency"), URGENCIES)
    standing = any_of(pgettext_lazy("of an examination", "Standing"), {key: one[0] for key, one in _STANDINGS.items()})
    simulated = any_of(_("Simulated"), {"no": _("No"), "yes": _("Yes")})
    consent_withdrawn = any_of(_("Consent to processing is withdrawn"), {"no": _("No"), "yes": _("Yes")})

    def __init__(self, staff: Staff, query: Query = "", columns: Mapping[str, Column] | None = None) -> None:
        """`columns` is the clinic's catalogue. Without it, the extra fields are read only if the query names one."""
        self.staff, self.given = staff, parameters(query)
        super().__init__(self.given, auto_id="filter_%s", label_suffix="")
        named = [name for name in self.given if name.startswith(PREFIX)]
        self.extra = extra_filters((columns or (catalogue(staff.organization) if named else {})).values())
        self.fields |= {name: one.form_field() for name, one in self.extra.items()}
        self.unknown = [name for name in named if name not in self.extra]
        """The filters that name no extra field of the clinic, such as a deleted one. They are not applied."""
        tags = Tag.objects.visible_to(staff)
        rows = {
            "employer": Employer.objects.visible_to(staff),
            "department": Department.objects.visible_to(staff),
            "campaign": Campaign.objects.visible_to(staff).defer("released_totals"),
            "group": tags.filter(kind=TagKind.GROUP),
            "visit": tags.filter(kind=TagKind.VISIT),
        }
        for name, field in self.fields.items():
            field.required = False
            if isinstance(field, forms.ModelMultipleChoiceField):
                field.queryset = rows[name]

    def clean_person(self) -> Patient | None:
        """Return the card with that id, or the one that it was merged into."""
        if not (id := current_patient_id(self.staff, self.cleaned_data["person"])):
            return None
        if card := Patient.objects.visible_to(self.staff).filter(id=id).first():
            return card
        raise ValidationError(_GONE)

    def clean(self) -> None:
        ranges = ((name, one.field.parameter + Part.TO) for name, one in self.extra.items() if one.part == Part.FROM)
        for low, high in (("date_from", "date_to"), ("age_from", "age_to"), *ranges):
            first, last = self.cleaned_data.get(low), self.cleaned_data.get(high)
            if first is not None and last is not None and first > last:
                self.add_error(high, gettext("The range ends before it begins."))
        for name, field in self.fields.items():
            if len(set(self.given.getlist(name))) > 1 and not isinstance(field.widget, forms.CheckboxSelectMultiple):
                self.add_error(name, gettext("Give one value only."))


class SelectionError(ValueError):
    """Raised for a filter that cannot be applied. The message names each one and says why."""


def parameters(query: Query) -> QueryDict:
    """Return the query's parameters without the empty values."""
    parsed = QueryDict(query) if isinstance(query, str) else query
    found = QueryDict(mutable=True)
    for name, given in parsed.lists() if isinstance(parsed, QueryDict) else parsed.items():
        values = given if isinstance(given, list | tuple) else [given]
        if kept := [str(value).strip() for value in values if value is not None and str(value).strip()]:
            found.setlist(name, kept)
    return found


@dataclass(frozen=True)
class Selection:
    """Valid filters, and the user whose examinations they narrow. It is false with no filter."""

    staff: Staff
    filters: Mapping[str, Any]
    """The cleaned value of each field of `SelectionForm` that is set. Several values are a list."""
    extra: Mapping[str, ExtraFilter]
    """The filters of the clinic's extra fields, by name."""

    @classmethod
    def of(cls, staff: Staff, query: Query = "", *, other_parameters: Collection[str] | None = None) -> Self:
        """Read the filters from a query, or raise `SelectionError`.

        Other parameters are ignored, unless they name an extra field that is not there. If `other_parameters` lists
        those allowed, any further one is an error, so that a misspelt filter of an API call does not select everything.
        """
        form = SelectionForm(staff, query)
        unknown = set(form.unknown) if other_parameters is None else set(form.given) - {*form.fields, *other_parameters}
        if unknown:
            raise SelectionError(gettext("There is no such filter: %(names)s.") % {"names": ", ".join(sorted(unknown))})
        return cls.from_form(form)

    @classmethod
    def from_form(cls, form: SelectionForm) -> Self:
        if not form.is_valid():
            errors = (f"{form[name].label} ({name}): {' '.join(map(str, why))}" for name, why in form.errors.items())
            raise SelectionError(" ".join(errors))
        chosen = {name: value for name, value in form.cleaned_data.items() if value or value == 0}
        filters = {name: list(value) if isinstance(value, QuerySet) else value for name, value in chosen.items()}
        return cls(form.staff, filters, form.extra)

    def to_json(self) -> dict[str, list[str]]:
        """Return the parameters, as `of` reads them. They may hold a name."""
        return {
            name: [str(one.pk if isinstance(one, Model) else one) for one in _as_list(value)]
            for name, value in self.filters.items()
        }

    def __bool__(self) -> bool:
        return bool(self.filters)

    @property
    def query(self) -> str:
        """The filters as a query string, without the question mark."""
        return urlencode(self.to_json(), doseq=True)

    def listed(self, *, for_page: bool = False) -> ExaminationQuerySet:
        """Return the examinations that the list shows, latest first. Annulled ones are among them.

        `for_page` words the same query so that its first rows come soonest.
        """
        given = self.filters.items()
        built_in = (_condition(self.staff, name, value) for name, value in given if name not in self.extra)
        extra = [(self.extra[name], value) for name, value in given if name in self.extra]
        return Examination.objects.visible_to(self.staff).filter(*built_in, *extra_conditions(extra, for_page=for_page))

    def examinations(self) -> ExaminationQuerySet:
        """Return the examinations that count, latest first: no annulled one, unless `standing` asks for those."""
        return self.listed() if "annulled" in self.filters.get("standing", ()) else self.listed().in_force()

    def is_slow_to_count(self) -> bool:
        """Return whether no one index finds the selection, and the examinations are too many to test each."""
        extra = {name: value for name, value in self.filters.items() if name in self.extra}
        subjects = {self.extra[name].field.key if name in extra else name for name in self.filters}
        is_combined = bool(extra) and len(subjects) > 1
        has_no_index = "q" in self.filters or any(self.extra[name].has_no_index(one) for name, one in extra.items())
        return (is_combined or has_no_index) and are_examinations_many()

    def count_withdrawn(self) -> int:
        """Return how many of the people have refused or withdrawn consent to the processing of their data."""
        theirs = self.examinations().filter(patient=OuterRef("patient"))
        return refusals_of_processing(self.staff).filter(Exists(theirs)).count()

    def describe(self, *, names: bool = False) -> list[str]:
        """Return a phrase for each filter, in the active language. Only `names` shows a person or typed text."""
        return list(self.phrases(names=names).values())

    def phrases(self, *, names: bool = False) -> dict[str, str]:
        """Return the phrases of `describe` by parameter."""
        found, hidden = {}, gettext("not disclosed")
        for name, value in self.filters.items():
            if extra := self.extra.get(name):
                shown = (extra.words(one) if names or not extra.is_personal(one) else hidden for one in _as_list(value))
                found[name] = f"{extra.label}: {', '.join(dict.fromkeys(shown))}"
                continue
            field = SelectionForm.base_fields[name]
            labels = dict(field.choices) if isinstance(field, forms.MultipleChoiceField) else {}  # type: ignore[arg-type]
            words = [
                date_format(one, "SHORT_DATE_FORMAT") if isinstance(one, date) else str(labels.get(one, one))
                for one in _as_list(value)
            ]
            is_hidden = name in ("q", "person", "device") and not names
            found[name] = f"{field.label}: {hidden if is_hidden else ', '.join(words)}"
        return found


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), timezone.get_current_timezone())


def _condition(staff: Staff, name: str, value: Any) -> Q:
    """Return what one filter asks of an examination."""
    match name:
        case "q":
            return name_search_filter(value, "patient__")
        case "date_from":
            return Q(recorded_at__gte=_midnight(value))
        case "date_to":
            return Q(recorded_at__lt=_midnight(value + timedelta(days=1)))
        case "campaign":
            return Q(*map(_in_campaign, value), _connector=Q.OR)
        case "group":
            return Q(Exists(PersonTag.objects.filter(tag__in=value, patient=OuterRef("patient"))))
        case "visit":
            return Q(Exists(ExaminationTag.objects.filter(tag__in=value, examination=OuterRef("id"))))
        case "posture" | "zone":
            field = "listed_zone" if name == "zone" else name
            return Q(**{f"{field}__in": ["" if one == NONE else one for one in value]})
        case "urgency":
            return Q(urgency__in=[Urgency[one.upper()] for one in value])
        case "standing":
            return Q(*(_STANDINGS[one][1] for one in value), _connector=Q.OR)
        case "simulated":
            return Q(simulated__in=[one == "yes" for one in value])
        case "consent_withdrawn":
            has_withdrawn = Q(patient__in=refusals_of_processing(staff).values("patient"))
            return Q(*(has_withdrawn if one == "yes" else ~has_withdrawn for one in value), _connector=Q.OR)
    return Q(**{_LOOKUPS[name]: value})


def _in_campaign(campaign: Campaign) -> Q:
    """Return a filter for the examinations at rest, within the campaign's dates, of the people on its roster."""
    start, end = campaign.span
    roster = Entry.objects.filter(campaign=campaign).values("patient")
    return Q(patient__in=roster, purpose=Purpose.SCREENING, recorded_at__gte=start, recorded_at__lt=end)
