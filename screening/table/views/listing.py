"""The list of examinations, with the panels that filter it, choose its columns, save it and tag it."""

from dataclasses import replace
from itertools import groupby
from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from screening.examinations.models import Examination
from screening.table import paging
from screening.table.columns import catalogue
from screening.table.filter_choices import choices_of, controls_of, devices
from screening.table.layout import ALWAYS_SHOWN, Layout
from screening.table.selection import Selection, SelectionForm
from screening.tags.models import Tag

LAST_PAGE = 2000
"""A page costs the ids of all before it."""


@require_role(*CLINICAL)
def examinations(request: StaffRequest) -> HttpResponse:
    staff, opened_at = request.staff, timezone.now()
    known = catalogue(staff.organization)
    form, layout = SelectionForm(staff, request.GET, known), Layout.of(request.GET, known)
    panel = request.GET.get("panel", "") if form.is_valid() else "filters"
    context: dict[str, Any] = {"form": form, "layout": layout, "panel": panel, "views": list(staff.saved_views.all())}
    if form.is_valid():
        context |= _listing(request, Selection.from_form(form), layout, with_tags=panel == "tags")
        audit(staff, Action.LISTED, Examination)
    if panel == "filters":
        context |= {"choices": list(choices_of(form)), "devices": devices(form), "controls": controls_of(form)}
        context["has_extra_filter"] = any(name in form.extra for name in form.given)
    elif panel == "columns":
        optional = (column for column in layout.catalogue.values() if column.key not in ALWAYS_SHOWN)
        sections = [(title, list(columns)) for title, columns in groupby(optional, lambda column: column.section)]
        context["sections"] = [(*section, any(one in layout.columns for one in section[1])) for section in sections]
    elif panel == "tags":
        context |= {"tags": list(Tag.objects.visible_to(staff)), "opened_at": opened_at.isoformat()}
    return render(request, "examinations/recent.html", context, status=200 if form.is_valid() else 400)


def _listing(request: StaffRequest, selection: Selection, layout: Layout, *, with_tags: bool) -> dict[str, Any]:
    asked = request.GET.get("page", "")
    number = min(max(int(asked), 1), LAST_PAGE) if asked.isdecimal() and len(asked) < 20 else 1
    max_counted = paging.MAX_SLOWLY_COUNTED if selection.is_slow_to_count() else paging.MAX_COUNTED
    page = paging.find_page(selection.listed(for_page=True), layout.order, number, max_counted)
    filters = selection.to_json()
    parameters = filters | layout.parameters

    def without(*names: str) -> str:
        return urlencode({name: values for name, values in parameters.items() if name not in names}, doseq=True)

    unsorted_by = layout.order.column if layout.order and not page.is_sorted else None
    if unsorted_by:
        layout = replace(layout, order=None)
    if with_tags:
        layout = layout.led_by("group", "visit")
    titles = [layout.title(key) for key in layout.keys]
    return {
        "selection": selection,
        "parameters": parameters,
        "query": without(),
        "unfiltered": without(*filters),
        "usual_columns": without("columns"),
        "phrases": [(phrase, without(name)) for name, phrase in selection.phrases(names=True).items()],
        "page": page,
        "unsorted_by": unsorted_by,
        "rows": layout.rows(page.ids),
        "titles": {
            **{key: layout.title(key) for key in (*ALWAYS_SHOWN, "urgency")},
            "leading": titles[: layout.leading],
            "trailing": titles[layout.leading :],
        },
        "has_next": page.has_next and page.number < LAST_PAGE,
        "max_counted": max_counted,
        "max_sorted": paging.MAX_SORTED,
    }
