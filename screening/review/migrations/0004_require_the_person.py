import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("patients", "0006_card_changes"),
        ("review", "0003_whose_follow_up"),
    ]

    operations = [
        migrations.AlterField(
            model_name="followup",
            name="patient",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="follow_ups", to="patients.patient"
            ),
        ),
    ]
