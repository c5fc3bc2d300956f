"""Middleware that explains a save which lost a race with a change of a field."""

from http import HTTPStatus

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from patients.extra_values import FieldChangedError


class ExplainChangedField(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, FieldChangedError):
            return None
        if "HX-Request" in request.headers:
            return HttpResponse(str(error), "text/plain; charset=utf-8", HTTPStatus.CONFLICT)
        return render(request, "fields/changed.html", {"reason": str(error)}, status=HTTPStatus.CONFLICT)
