from django.db import migrations

from patients.triggers import forbid


class Migration(migrations.Migration):
    dependencies = [("patients", "0001_initial")]

    operations = [forbid("UPDATE", "patients_auditevent"), forbid("DELETE", "patients_auditevent")]
