"""The page that exports the table, and the one that finds the person behind a pseudonym."""

from typing import Any

from django import forms
from django.db.models import Count
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from patients.access import StaffRequest, require_role
from patients.models import Patient, Staff
from patients.roles import Role
from screening.downloads import download_file
from screening.table import layout
from screening.table.columns import catalogue
from screening.table.export.files import export_table
from screening.table.export.options import ExportError, Format, Layout, Options
from screening.table.export.pseudonyms import person_behind, read_pseudonym
from screening.table.selection import Selection, SelectionError

LISTED_RESULT = ("pars", "zone", "urgency")
"""The columns that stand for the result, which the list always shows."""


class ExportForm(forms.Form):
    format = forms.TypedChoiceField(label=_("Format"), choices=Format.choices, coerce=Format, widget=forms.RadioSelect)
    layout = forms.TypedChoiceField(label=_("Rows"), choices=Layout.choices, coerce=Layout, widget=forms.RadioSelect)
    only_listed = forms.BooleanField(
        label=_("Only the columns chosen in the list"),
        required=False,
        help_text=_("Otherwise the file holds the conditions, every index, percentiles, the profile and versions."),
    )
    words = forms.BooleanField(
        label=_("Headings and categories in words"),
        required=False,
        help_text=_("Otherwise in short codes, which suit a script. An SPSS file always has both."),
    )
    names = forms.BooleanField(
        label=_("With names"),
        required=False,
        help_text=_(
            "Adds names, dates of birth, personnel numbers, telephones, identifiers, complaints, medication and any "
            "other typed text. Without them each person has a pseudonym, but a date, an age and a department may still "
            "tell who it is."
        ),
    )


class PseudonymForm(forms.Form):
    pseudonym = forms.CharField(label=_("Pseudonym"), max_length=40, widget=forms.TextInput({"autofocus": True}))

    def __init__(self, staff: Staff, data: Any = None) -> None:
        super().__init__(data)
        self.staff = staff

    def clean_pseudonym(self) -> Patient:
        if not (code := read_pseudonym(self.cleaned_data["pseudonym"])):
            raise forms.ValidationError(_("A pseudonym looks like P-3F9A-1C22-B07E. Copy it from the first column."))
        if not (person := person_behind(self.staff, code)):
            raise forms.ValidationError(_("Nobody in this clinic has this pseudonym. The card may have been erased."))
        return person


@require_role(Role.PHYSICIAN)  # type: ignore[arg-type]
def export(request: StaffRequest) -> HttpResponse | FileResponse:
    try:
        selection = Selection.of(request.staff, request.GET)
    except SelectionError as error:
        return render(request, "table/export.html", {"refusal": error}, status=400)
    usual = {"format": Format.XLSX, "layout": Layout.EXAMINATIONS, "words": True}
    form = ExportForm(request.POST if request.method == "POST" else None, initial=usual)
    if form.is_valid():
        listed = layout.Layout.of(request.GET, catalogue(request.staff.organization))
        columns = [*layout.ALWAYS_SHOWN, *listed.keys, *LISTED_RESULT] if form.cleaned_data.pop("only_listed") else []
        options = Options(**form.cleaned_data, columns=columns, sort=request.GET.get("sort", ""))
        try:
            return download_file(*export_table(selection, options, codebook_only="codebook" in request.POST))
        except ExportError as error:
            form.add_error(None, str(error))
    counts = selection.examinations().aggregate(examinations=Count("id"), people=Count("patient", distinct=True))
    context = {"form": form, "selection": selection, "filters": selection.describe(names=True), **counts}
    return render(request, "table/export.html", context)


@require_role(Role.PHYSICIAN)
def find_person(request: StaffRequest) -> HttpResponse:
    form = PseudonymForm(request.staff, request.GET or None)
    if form.is_valid():
        return redirect(form.cleaned_data["pseudonym"])
    return render(request, "table/pseudonym.html", {"form": form})
