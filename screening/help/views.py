"""Help, generated from the catalogue. It holds nobody's data, so it is open to anyone."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.assessment import wording
from analysis.indices import CATALOGUE, FAMILIES
from screening.report.tables import Row


def contents(request: HttpRequest) -> HttpResponse:
    context = {"families": FAMILIES, "steps": wording.LADDER.values(), "not_a_diagnosis": wording.NOT_A_DIAGNOSIS}
    return render(request, "help/contents.html", context)


def index(request: HttpRequest, key: str) -> HttpResponse:
    if key not in CATALOGUE:
        raise Http404
    entry = CATALOGUE[key]
    return render(request, "help/index.html", {"index": entry, "range": Row(entry, None, None, "").guideline_range})
