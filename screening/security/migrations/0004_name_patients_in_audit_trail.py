"""Gives each earlier audit entry its person. The hash chain does not cover that column, so every digest stays."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.models import F, OuterRef, Subquery

from patients.triggers import forbid

PATH_TO_PATIENT = {
    "api.Upload": "patient",
    "campaigns.BulkFile": "patient",
    "campaigns.Entry": "patient",
    "conclusions.Conclusion": "examination__patient",
    "examinations.Examination": "patient",
    "examinations.Recording": "patient",
    "history.Consent": "patient",
    "live.Closing": "recording__patient",
    "review.FollowUp": "examination__patient",
}
COLUMNS = ("id", "organization_id", "at", "actor_id", "action", "subject", "subject_id", "patient_id")
CHANGED = " OR ".join(f"OLD.{name} <> NEW.{name} OR (OLD.{name} IS NULL) <> (NEW.{name} IS NULL)" for name in COLUMNS)


def name_patients(apps: Apps, editor: object) -> None:
    events = apps.get_model("patients.AuditEvent").objects
    events.filter(subject="patient").update(patient_id=F("subject_id"))
    for label, path in PATH_TO_PATIENT.items():
        model = apps.get_model(label)
        owner = model.objects.filter(id=OuterRef("subject_id")).order_by().values(path)
        events.filter(subject=model._meta.model_name).update(patient_id=Subquery(owner))
    for move in apps.get_model("review.Move").objects.order_by("-moved_at"):
        events.filter(subject_id=move.examination_id, at__lt=move.moved_at).update(patient_id=move.taken_from_id)


class Migration(migrations.Migration):
    dependencies = [
        ("api", "0001_initial"),
        ("campaigns", "0002_suggest_from_the_roster"),
        ("conclusions", "0003_revocation_and_lock_out"),
        ("history", "0001_initial"),
        ("live", "0002_closing"),
        ("patients", "0004_audit_patient"),
        ("review", "0001_initial"),
        ("security", "0003_submission"),
    ]

    operations = [
        forbid("UPDATE", "patients_auditevent", when="false"),
        migrations.RunPython(name_patients, migrations.RunPython.noop),
        forbid("UPDATE", "patients_auditevent", when=f"OLD.position IS NOT NULL OR NEW.position IS NULL OR {CHANGED}"),
    ]
