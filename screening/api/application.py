"""The django-ninja application: its description, its routers and its error responses."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.http.multipartparser import MultiPartParserError
from django.utils import translation
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI, Swagger
from ninja.errors import AuthenticationError, HttpError, ValidationError
from ninja.operation import Operation

from patients.extra_values import FieldChangedError
from screening.api.endpoints import campaigns, changes, conclusions, examinations, fields, orders, patients, table
from screening.api.schemas import RefusedError

DESCRIPTION = """\
Send a token as `Authorization: Bearer TOKEN`. Create one on the page *API tokens* of your account's menu.
It acts as your account; `x-roles` lists who may make each call. Another organization's object is a 404.

Lists take `limit` and `offset`. Messages are in English, or in Russian with `Accept-Language: ru`.
"""


class Api(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        """Return the view's bare name. Generated clients name their methods by it, so it must not depend on modules."""
        return operation.view_func.__name__

    def create_response(self, request: HttpRequest, data: Any, **options: Any) -> HttpResponse:
        """Give an answer that has a `revision` the same as its ETag."""
        response = super().create_response(request, data, **options)
        if isinstance(data, dict) and data.get("revision"):
            response["ETag"] = f'"{data["revision"]}"'
        return response


api = Api(
    title="RitmScreen API",
    version="1",
    description=DESCRIPTION,
    urls_namespace="api",
    docs=Swagger({"validatorUrl": None, "showExtensions": True}),
)


def _localized_and_uncached(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Answer in English unless another language is asked for, and keep the answer out of caches."""

    @wraps(view)
    def answered(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        asks_russian = "ru" in request.headers.get("Accept-Language", "").lower()
        language = request.LANGUAGE_CODE if asks_russian else "en"
        with translation.override(language):
            response = view(request, *args, **kwargs)
        response["Content-Language"] = language
        add_never_cache_headers(response)
        return response

    return answered


def _refusal(error: Exception) -> RefusedError:
    match error:
        case RefusedError():
            return error
        case FieldChangedError():
            return RefusedError(409, str(error))
        case AuthenticationError():
            return RefusedError(401, _("Send a valid token in the header Authorization: Bearer TOKEN."))
        case ValidationError() if all(fault["loc"][0] != "path" for fault in error.errors):
            return RefusedError.for_fields({_field_name(fault["loc"]): fault["msg"] for fault in error.errors})
        case ValidationError() | Http404():
            return RefusedError(404, _("There is nothing at this address in your organization."))
    return RefusedError(400, _("The body of the request is malformed or too large."))


def _field_name(location: tuple[object, ...]) -> str:
    """Return the field's name from a location such as ("body", "person", "sex"), with dots if it is nested."""
    parts = location[2:] if location[0] == "body" and len(location) > 2 else location[-1:]
    return ".".join(map(str, parts)).encode(errors="replace").decode()


def _refuse(request: HttpRequest, error: Any) -> HttpResponse:
    refusal = _refusal(error)
    headers = {"WWW-Authenticate": "Bearer"} if refusal.status == 401 else None
    return JsonResponse(refusal.problem.model_dump(exclude_defaults=True), status=refusal.status, headers=headers)


@csrf_exempt
@_localized_and_uncached
def unknown(request: HttpRequest, rest: str) -> HttpResponse:
    """Answer an unknown address under the API with a JSON 404."""
    return _refuse(request, Http404())


api.add_decorator(_localized_and_uncached, mode="view")
_UNREADABLE = (HttpError, ValidationError, SuspiciousOperation, MultiPartParserError)
for kind in (RefusedError, FieldChangedError, Http404, *_UNREADABLE):
    api.add_exception_handler(kind, _refuse)
# The table comes first, or its address would be taken for an examination's id.
for module in (patients, fields, orders, table, examinations, conclusions, changes, campaigns):
    api.add_router("", module.router)
