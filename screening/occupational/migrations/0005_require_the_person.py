import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("occupational", "0004_whose_decision"),
        ("patients", "0006_card_changes"),
    ]

    operations = [
        migrations.AlterField(
            model_name="decision",
            name="patient",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="decisions", to="patients.patient"
            ),
        ),
        migrations.AlterField(
            model_name="decision",
            name="recorded_at",
            field=models.DateTimeField(db_index=True),
        ),
    ]
