"""The models of organizations, staff, patients and the audit trail."""

from patients.models.audit import Action, AuditEvent
from patients.models.organization import Department, Employer, Organization
from patients.models.patient import Patient, Sex
from patients.models.staff import Invitation, Staff

__all__ = ["Action", "AuditEvent", "Department", "Employer", "Invitation", "Organization", "Patient", "Sex", "Staff"]
