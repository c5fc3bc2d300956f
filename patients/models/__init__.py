"""The models of organizations, staff, patients, their identifiers and extra fields, and the audit trail."""

from patients.models.audit import Action, AuditEvent
from patients.models.extra_fields import CardValue, ExtraField
from patients.models.identifier import Identifier
from patients.models.organization import Department, Employer, Organization
from patients.models.patient import Patient, Sex
from patients.models.staff import Invitation, Staff

__all__ = [
    "Action",
    "AuditEvent",
    "CardValue",
    "Department",
    "Employer",
    "ExtraField",
    "Identifier",
    "Invitation",
    "Organization",
    "Patient",
    "Sex",
    "Staff",
]
