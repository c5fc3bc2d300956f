"""`ritmscreen add-user`: create or update an account, and print its one-time link or an API token."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import translation

from patients.roles import Role
from patients.text_folding import fold
from screening.cli import RefusalError
from screening.cli.django_setup import address_of, open_database

if TYPE_CHECKING:
    from patients.models import Staff


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the sign-in name; an existing account gets a new link")
    parser.add_argument("--organization", required=True, metavar="ORG")
    parser.add_argument("--role", required=True, action="append", choices=Role.values, help="may be repeated")
    parser.add_argument("--full-name", help="as printed on conclusions (default: NAME)")
    parser.add_argument("--employer", help="for a viewer: whose totals they see; created if new")
    parser.add_argument("--token", action="store_true", help="print a new API token instead of the link")
    parser.add_argument("--reset-two-step", action="store_true", help="for an account whose phone is lost")


def run(arguments: Namespace) -> int:
    open_database()
    try:
        with transaction.atomic(), translation.override("en"):
            message = _issue_link_or_token(_save_account(arguments), arguments)
    except ValidationError as error:
        raise RefusalError(" ".join(f"{field}: {texts[0]}" for field, texts in error.message_dict.items())) from error
    print(message)
    return 0


def _save_account(arguments: Namespace) -> "Staff":
    from patients.audit import audit
    from patients.models import Action, Employer, Organization, Staff
    from screening.security.two_factor import disable_two_factor

    organization, _ = Organization.objects.get_or_create(
        folded_name=fold(arguments.organization), defaults={"name": arguments.organization.strip()}
    )
    organization.full_clean()
    staff = Staff.objects.filter(username=fold(arguments.name)).first()
    if staff and staff.organization != organization:
        raise RefusalError(f"The name {arguments.name} is taken in another organization. Choose another.")
    if not staff:
        staff = Staff(organization=organization, username=fold(arguments.name), full_name=arguments.name)
        staff.set_unusable_password()
    staff.full_name = arguments.full_name or staff.full_name
    staff.roles = [role for role in Role.values if role in (*staff.roles, *arguments.role)]
    staff.is_active = True
    if arguments.employer:
        staff.employer = Employer.named(organization, arguments.employer)
    staff.full_clean()
    action = Action.CREATED if staff._state.adding else Action.CHANGED
    staff.save()
    if arguments.reset_two_step:
        disable_two_factor(staff, by=organization)
    audit(organization, action, staff)
    return staff


def _issue_link_or_token(staff: "Staff", arguments: Namespace) -> str:
    from patients.audit import audit
    from patients.invitations import invite
    from patients.models import Action
    from screening.api.tokens import issue_token

    if arguments.token:
        token = issue_token(staff, "ritmscreen add-user", by=staff.organization)
        return f"A program acts as {arguments.name} with this token, which is not shown again:\n{token}"
    audit(staff.organization, Action.INVITED, staff)
    return f"{arguments.name} sets a password with this one-time link:\n{address_of(invite(staff))}"
