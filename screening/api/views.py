"""The page on which a person creates and revokes their tokens."""

from datetime import timedelta
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.roles import Role
from patients.views.shortcuts import posted
from patients.views.shown_secrets import reveal, revealed
from screening.api.models import Token
from screening.api.tokens import issue_token, revoke_token, token_for_secret
from screening.security.forms import PasswordConfirmationForm


class TokenForm(PasswordConfirmationForm):
    name = forms.CharField(label=_("Which program will use it"), max_length=100)
    days = forms.TypedChoiceField(
        label=_("Valid for"),
        choices=[(30, _("30 days")), (365, _("A year")), (0, _("Until revoked"))],
        coerce=int,
        initial=365,
    )

    field_order = ["name", "days"]


@sensitive_post_parameters()
@require_role(*Role)
def tokens(request: StaffRequest) -> HttpResponse:
    form = TokenForm(request, posted(request))
    own = Token.objects.visible_to(request.staff).filter(staff=request.staff).in_force()
    if form.is_valid():
        secret = issue_token(request.staff, form.cleaned_data["name"], timedelta(days=form.cleaned_data["days"]))
        context = {"form": TokenForm(request, None), "secret": secret, "tokens": own}
        return reveal(request, request.path, secret, "api/tokens.html", context)
    secret = revealed(request)
    shown = secret if secret and token_for_secret(secret) else ""
    return render(request, "api/tokens.html", {"form": form, "secret": shown, "tokens": own})


@require_role(*Role)
@require_POST
def revoke(request: StaffRequest, id: UUID) -> HttpResponse:
    """One's own token; an administrator may revoke anyone's."""
    within_reach = Token.objects.visible_to(request.staff)
    if not request.staff.is_administrator:
        within_reach = within_reach.filter(staff=request.staff)
    token = get_object_or_404(within_reach, id=id)
    revoke_token(token, by=request.staff)
    messages.success(request, _("The token is revoked."))
    return redirect("tokens" if token.staff == request.staff else "security")
