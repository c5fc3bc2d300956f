from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("patients", "0003_audit_chain")]

    # SQLite adds a nullable column in place, so the table keeps its triggers.
    operations = [
        migrations.AddField("auditevent", "patient_id", models.UUIDField(null=True)),
        migrations.AddIndex(
            "auditevent",
            models.Index(fields=["patient_id"], condition=models.Q(patient_id__isnull=False), name="audit_by_patient"),
        ),
    ]
