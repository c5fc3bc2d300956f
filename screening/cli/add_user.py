from argparse import ArgumentParser, Namespace

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import translation

from patients.folding import fold
from patients.roles import Role
from screening.cli.project import address_of, open_database
from screening.cli.refusal import RefusalError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the sign-in name; an existing account gets a new link")
    parser.add_argument("--organization", required=True, metavar="ORG")
    parser.add_argument("--role", required=True, action="append", choices=Role.values, help="may be repeated")
    parser.add_argument("--full-name", help="as printed on conclusions (default: NAME)")
    parser.add_argument("--employer", help="for a viewer: whose totals they see; created if new")


def run(arguments: Namespace) -> int:
    open_database()
    try:
        with transaction.atomic(), translation.override("en"):
            link = _add(arguments)
    except ValidationError as error:
        raise RefusalError(" ".join(f"{field}: {texts[0]}" for field, texts in error.message_dict.items())) from error
    print(f"{arguments.name} sets a password with this one-time link:\n{address_of(link)}")
    return 0


def _add(arguments: Namespace) -> str:
    from patients.audit import audit
    from patients.invitations import invite
    from patients.models import Action, Employer, Organization, Staff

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
        staff.employer, _ = Employer.objects.get_or_create(
            organization=organization, folded_name=fold(arguments.employer), defaults={"name": arguments.employer}
        )
    staff.full_clean()
    action = Action.CREATED if staff._state.adding else Action.CHANGED
    staff.save()
    audit(organization, action, staff)
    audit(organization, Action.INVITED, staff)
    return invite(staff)
