"""Writing the audit trail."""

from django.db import models

from patients.models import Action, AuditEvent, Organization, Staff


def audit(actor: Staff | Organization, action: Action, subject: models.Model | type[models.Model]) -> None:
    """Record an action on an object, or on a list of a model. An organization as actor means the command line."""
    staff = actor if isinstance(actor, Staff) else None
    AuditEvent.objects.create(
        organization_id=staff.organization_id if staff else actor.id,
        actor=staff,
        action=action,
        subject=subject._meta.model_name or "",
        subject_id=subject.pk if isinstance(subject, models.Model) else None,
    )
