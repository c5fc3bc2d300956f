"""What the views of every app share: the data of a posted form, and a page of a list."""

from typing import TypeVar

from django.core.paginator import Page, Paginator
from django.db.models import Model, QuerySet
from django.http import HttpRequest, QueryDict

M = TypeVar("M", bound=Model)
ROWS_A_PAGE = 50


def posted(request: HttpRequest) -> QueryDict | None:
    """The data to bind a form to. Unlike `request.POST or None`, an empty post still counts as one."""
    return request.POST if request.method == "POST" else None


def page_of(request: HttpRequest, rows: QuerySet[M]) -> Page[M]:
    return Paginator(rows, ROWS_A_PAGE).get_page(request.GET.get("page"))
