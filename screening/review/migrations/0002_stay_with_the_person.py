import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("examinations", "0003_standing"),
        ("patients", "0006_card_changes"),
        ("review", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="batch",
            name="text",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="followup",
            name="former_examination",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="examinations.examination",
            ),
        ),
        migrations.AddField(
            model_name="followup",
            name="is_automatic",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="followup",
            name="patient",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="follow_ups",
                to="patients.patient",
            ),
        ),
        migrations.AddField(
            model_name="followup",
            name="urgency",
            field=models.PositiveSmallIntegerField(
                choices=[(0, "Alert"), (1, "Rhythm"), (2, "Red"), (3, "Yellow"), (4, "Other"), (5, "Green")],
                default=5,
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="move",
            name="left_behind",
            field=models.JSONField(default=dict),
        ),
        migrations.AlterField(
            model_name="followup",
            name="examination",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="follow_up",
                to="examinations.examination",
            ),
        ),
    ]
