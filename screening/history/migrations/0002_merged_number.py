import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("history", "0001_initial"),
        ("patients", "0003_audit_chain"),
    ]

    operations = [
        migrations.AddField(
            model_name="mergedcard",
            name="employer",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="patients.employer"
            ),
        ),
        migrations.AddField(
            model_name="mergedcard",
            name="personnel_number",
            field=models.CharField(blank=True, max_length=40),
        ),
    ]
