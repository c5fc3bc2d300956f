"""Authentication and authorization of API calls: each operation declares the roles that may call it."""

from typing import Any, cast

from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja.security import HttpBearer

from patients.access import StaffRequest
from patients.models import Staff
from patients.roles import Role
from screening.api.revisions import ETAG_HEADER
from screening.api.schemas import Problem, RefusedError
from screening.api.tokens import staff_for_token


class Bearer(HttpBearer):
    """Authenticates a call by its bearer token, and requires one of the roles.

    The browser's cookie is never accepted, so no other site can make a call in a signed-in user's name.
    """

    def __init__(self, *roles: Role) -> None:
        super().__init__()
        self.roles = roles

    def authenticate(self, request: HttpRequest, token: str) -> Staff | None:
        staff = staff_for_token(token.strip())
        if not staff:
            return None
        if not staff.holds(*self.roles):
            needed = {"roles": ", ".join(self.roles)}
            raise RefusedError(403, _("This call needs the token of one of these roles: %(roles)s.") % needed)
        cast(StaffRequest, request).staff = staff
        return staff


def for_roles(*roles: Role, answers: dict[int, Any], file_type: str = "", has_etag: bool = False) -> dict[str, Any]:
    """Return an operation's options: its authentication, and its responses with the errors that any call may meet."""
    extra: dict[str, Any] = {"x-roles": [role.value for role in roles]}
    if file_type:
        extra["responses"] = {200: {"content": {file_type: {}}}}
    if has_etag:
        extra["responses"] = {status: {"headers": ETAG_HEADER} for status in answers if status < 300}
    refusals = dict.fromkeys((400, 401, 403, 404, 422, 503, 507), Problem)
    return {"auth": Bearer(*roles), "response": answers | refusals, "openapi_extra": extra}
