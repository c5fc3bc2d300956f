import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("examinations", "0003_standing"),
        ("occupational", "0002_not_analysed"),
        ("patients", "0006_card_changes"),
    ]

    operations = [
        migrations.AddField(
            model_name="decision",
            name="medication",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="decision",
            name="patient",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="decisions",
                to="patients.patient",
            ),
        ),
        migrations.AddField(
            model_name="decision",
            name="purpose",
            field=models.CharField(
                choices=[
                    ("screening", "Examination at rest"),
                    ("pre_shift", "Pre-shift check"),
                    ("post_shift", "Post-shift check"),
                ],
                default="pre_shift",
                max_length=10,
            ),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="decision",
            name="recorded_at",
            field=models.DateTimeField(db_index=True, null=True),
        ),
        migrations.AlterField(
            model_name="decision",
            name="analysis",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="examinations.analysis"
            ),
        ),
        migrations.AlterField(
            model_name="decision",
            name="examination",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="decisions",
                to="examinations.examination",
            ),
        ),
    ]
