"""What the views of every app share: the data of a posted form, and a page of a list."""

from typing import Any, TypeVar

from django.core.paginator import Page, Paginator
from django.db.models import Model, QuerySet
from django.http import HttpRequest, QueryDict

M = TypeVar("M", bound=Model)
ROWS_A_PAGE = 50


def posted(request: HttpRequest) -> QueryDict | None:
    """Return the data to bind a form to, or None if this is no POST.

    Unlike with `request.POST or None`, an empty post still counts as one.
    """
    return request.POST if request.method == "POST" else None


def page_of(request: HttpRequest, rows: QuerySet[M, Any] | list[Any], size: int = ROWS_A_PAGE) -> Page[Any]:
    return Paginator(rows, size).get_page(request.GET.get("page"))
