"""Who may open each URL. Every tests/*/url_rules.py is read by test_access.py, which fails on a URL with no rule."""

from collections.abc import Callable
from dataclasses import dataclass

from patients.invitations import invite
from patients.roles import Role
from screening.conclusions.models import Phrase

CLINICAL = (Role.OPERATOR, Role.PHYSICIAN)
PHYSICIAN = (Role.PHYSICIAN,)
ADMINISTRATOR = (Role.ADMINISTRATOR,)
STAFF = tuple(Role)
PUBLIC = None


@dataclass(frozen=True)
class Rule:
    roles: tuple[Role, ...] | None
    arguments: Callable = lambda clinic: []
    """Makes the URL's arguments in a clinic. With any, staff of another clinic must get a 404."""
    method: str = "get"
    """The one that an allowed user would use; the refused try both."""


def patient(clinic):
    return [clinic.register().id]


def examination(clinic):
    return [clinic.examine().id]


def colleague(clinic):
    return [clinic.hire(Role.OPERATOR, name="Colleague").id]


def draft(clinic):
    return [clinic.prepare(clinic.examine()).id]


RULES = {
    "health": Rule(PUBLIC),
    "language": Rule(PUBLIC, method="post"),
    "sign-in": Rule(PUBLIC),
    "sign-out": Rule(PUBLIC, method="post"),
    "set-up": Rule(PUBLIC, lambda clinic: ["used"]),
    "join": Rule(PUBLIC, lambda clinic: [invite(clinic.staff[Role.OPERATOR]).split("/")[-2]]),
    "help": Rule(PUBLIC),
    "help-index": Rule(PUBLIC, lambda clinic: ["sdnn"]),
    "help-guide": Rule(PUBLIC, lambda clinic: ["operator"]),
    "verify": Rule(PUBLIC),
    "authority": Rule(PUBLIC, lambda clinic: [clinic.sign(clinic.examine()).code]),
    "home": Rule(STAFF),
    "password": Rule(STAFF),
    "self-test": Rule(STAFF),
    "patients": Rule(CLINICAL),
    "patient-register": Rule(CLINICAL),
    "patient-edit": Rule(CLINICAL, patient),
    "upload": Rule(CLINICAL, patient),
    "upload-file": Rule(CLINICAL, patient, "post"),
    "reading": Rule(CLINICAL, lambda clinic: [clinic.examine().recording_id]),
    "examinations": Rule(CLINICAL),
    "examination": Rule(CLINICAL, examination),
    "examination-progress": Rule(CLINICAL, examination),
    "examination-again": Rule(CLINICAL, examination, "post"),
    "examination-details": Rule(CLINICAL, examination),
    "examination-options": Rule(CLINICAL, examination),
    "editor": Rule(CLINICAL, examination),
    "editor-preview": Rule(CLINICAL, examination, "post"),
    "editor-wave": Rule(CLINICAL, examination),
    "examination-review": Rule(PHYSICIAN, examination, "post"),
    "examination-annul": Rule(PHYSICIAN, examination),
    "examination-overrule": Rule(PHYSICIAN, examination, "post"),
    "examination-export": Rule(PHYSICIAN, lambda clinic: [*examination(clinic), "json"]),
    "conclusion-write": Rule(PHYSICIAN, examination),
    "conclusion-draft": Rule(PHYSICIAN, examination),
    "conclusion-sign": Rule(PHYSICIAN, draft),
    "conclusion-progress": Rule(PHYSICIAN, draft),
    "conclusion-translate": Rule(PHYSICIAN, draft),
    "phrases": Rule(PHYSICIAN),
    "phrase": Rule(PHYSICIAN, lambda clinic: [Phrase.objects.create(organization=clinic.organization).id]),
    "conclusion-pdf": Rule(CLINICAL, lambda clinic: [clinic.sign(clinic.examine()).id]),
    "signing-key": Rule(PHYSICIAN),
    "staff": Rule(ADMINISTRATOR),
    "staff-add": Rule(ADMINISTRATOR),
    "staff-edit": Rule(ADMINISTRATOR, colleague),
    "staff-link": Rule(ADMINISTRATOR, colleague, "post"),
    "staff-disable": Rule(ADMINISTRATOR, colleague, "post"),
    "staff-enable": Rule(ADMINISTRATOR, colleague, "post"),
    "organization": Rule(ADMINISTRATOR),
    "employers": Rule(ADMINISTRATOR),
    "employer-edit": Rule(ADMINISTRATOR, lambda clinic: [clinic.employer.id]),
    "scoring": Rule(ADMINISTRATOR),
    "audit": Rule(ADMINISTRATOR),
}
