import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from screening.examinations.models.examination import first_standing


class Migration(migrations.Migration):
    dependencies = [
        ("examinations", "0002_simulated_index"),
        ("patients", "0006_card_changes"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="examination",
            name="awaiting_conclusion",
        ),
        migrations.AddField(
            model_name="analysis",
            name="by_physician",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="examination",
            name="annulled_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="examination",
            name="annulled_because",
            field=models.CharField(blank=True, max_length=300),
        ),
        migrations.AddField(
            model_name="examination",
            name="annulled_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="examination",
            name="awaits_decision",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="examination",
            name="awaits_physician",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="examination",
            name="reopened_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="examination",
            name="reviewed_number",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="examination",
            name="standing_json",
            field=models.JSONField(default=first_standing, null=True),
        ),
        migrations.AddField(
            model_name="examination",
            name="urgency",
            field=models.PositiveSmallIntegerField(
                choices=[(0, "Alert"), (1, "Rhythm"), (2, "Red"), (3, "Yellow"), (4, "Other"), (5, "Green")], default=4
            ),
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(
                condition=models.Q(("awaits_physician", True)),
                fields=["organization", "recorded_at"],
                name="awaiting_physician",
            ),
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(
                condition=models.Q(("awaits_decision", True)), fields=["organization"], name="awaiting_decision"
            ),
        ),
    ]
