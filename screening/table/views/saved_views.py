"""Saving the table's filters, columns and order under a name, and deleting such a view."""

from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from patients.text_folding import fold
from screening.table.columns import catalogue
from screening.table.layout import Layout
from screening.table.selection import Selection, SelectionError


class NameForm(forms.Form):
    name = forms.CharField(max_length=60)
    replace = forms.BooleanField(required=False)


@require_role(*CLINICAL)
@require_POST
@transaction.atomic
def save(request: StaffRequest) -> HttpResponse:
    """Save the view that the query string describes."""
    staff, form, the_list = request.staff, NameForm(request.POST), reverse("examinations")
    try:
        selection = Selection.of(staff, request.GET)
    except SelectionError:
        messages.error(request, _("The view was not saved."))
        return redirect(f"{the_list}?{request.GET.urlencode()}")
    layout = Layout.of(request.GET, catalogue(staff.organization))
    query = urlencode(selection.to_json() | layout.parameters, doseq=True)
    if not form.is_valid():
        messages.error(request, _("Give the view a name of up to 60 characters."))
        return redirect(f"{the_list}?{query}&panel=views")
    name = " ".join(form.cleaned_data["name"].split())
    view, is_new = staff.saved_views.get_or_create(folded_name=fold(name), defaults={"name": name, "query": query})
    if view.query != query and not form.cleaned_data["replace"]:
        messages.error(request, _("You already have another view of this name. Give a new name, or replace that view."))
        return redirect(f"{the_list}?{query}&panel=views")
    view.name, view.query = name, query
    view.save()
    audit(staff, Action.CREATED if is_new else Action.CHANGED, view)
    messages.success(request, _("The view is saved."))
    return redirect(view)


@require_role(*CLINICAL)
@require_POST
@transaction.atomic
def delete(request: StaffRequest) -> HttpResponse:
    """Delete the user's view whose id is posted, if it is still there."""
    for view in request.staff.saved_views.all():
        if str(view.id) == request.POST.get("view"):
            audit(request.staff, Action.DELETED, view)
            view.delete()
    messages.success(request, _("The view is deleted. No examination was touched."))
    return redirect(f"{reverse('examinations')}?{request.GET.urlencode()}")
