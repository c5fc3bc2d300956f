from django.db import migrations, models

from patients.triggers import forbid

COLUMNS = ("id", "organization_id", "at", "actor_id", "action", "subject", "subject_id")
CHANGED = " OR ".join(f"OLD.{name} <> NEW.{name} OR (OLD.{name} IS NULL) <> (NEW.{name} IS NULL)" for name in COLUMNS)


class Migration(migrations.Migration):
    dependencies = [("patients", "0002_append_only_audit")]

    operations = [
        migrations.AddField("auditevent", "digest", models.CharField(default="", max_length=64)),
        migrations.AddField("auditevent", "position", models.PositiveBigIntegerField(null=True, unique=True)),
        # The one change allowed is the linking of an event into the chain.
        forbid("UPDATE", "patients_auditevent", when=f"OLD.position IS NOT NULL OR NEW.position IS NULL OR {CHANGED}"),
        forbid("DELETE", "patients_auditevent"),
    ]
