"""Access control for views: the role check that each declares, password confirmation, and hashing of secrets."""

import hashlib
from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec

from django.contrib.auth import authenticate
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from patients.models import Staff
from patients.roles import Role

P = ParamSpec("P")


class StaffRequest(HttpRequest):
    """A request that has passed `require_role`, which sets `staff` to the signed-in account."""

    staff: Staff


def require_role(
    *roles: Role,
) -> Callable[[Callable[Concatenate[StaffRequest, P], HttpResponse]], Callable[..., HttpResponse]]:
    """Restrict a view to signed-in staff who hold any of the roles, and keep its response out of caches."""

    def decorate(view: Callable[Concatenate[StaffRequest, P], HttpResponse]) -> Callable[..., HttpResponse]:
        @wraps(view)
        def guarded(request: StaffRequest, /, *args: P.args, **kwargs: P.kwargs) -> HttpResponse:
            if not request.user.is_authenticated:
                # Redirecting a part of a page would put the sign-in form inside that page.
                if "HX-Request" in request.headers:
                    return HttpResponseClientRefresh()
                return redirect_to_login(request.get_full_path())
            request.staff = request.user
            if not request.staff.holds(*roles):
                raise PermissionDenied
            response = view(request, *args, **kwargs)
            add_never_cache_headers(response)
            return response

        return guarded

    return decorate


def require_own_password(request: StaffRequest, password: str) -> None:
    """Raise `ValidationError` unless this is the user's password. A wrong one counts towards the lock-out."""
    if authenticate(request, username=request.staff.username, password=password) != request.staff:
        raise ValidationError(_("This is not your sign-in password."))


def hash_secret(secret: str) -> str:
    """Return the SHA-256 digest that is stored in place of a random link, token or pairing code."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
