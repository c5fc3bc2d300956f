import uuid

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("examinations", "0001_initial"),
        ("patients", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Schedule",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "months",
                    models.PositiveSmallIntegerField(
                        default=12,
                        help_text="0 if this employer's staff need no periodic examination.",
                        validators=[django.core.validators.MaxValueValidator(120)],
                        verbose_name="Months between examinations",
                    ),
                ),
                ("employer", models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, to="patients.employer")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("number", models.PositiveSmallIntegerField()),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("admitted", "Admitted to work"),
                            ("not_admitted", "Not admitted to work"),
                            ("clear", "No action needed"),
                            ("referred", "Referred to a physician"),
                            ("repeat", "Repeat after rest"),
                        ],
                        max_length=20,
                    ),
                ),
                ("note", models.TextField(blank=True)),
                ("decided_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "finding",
                    models.CharField(
                        choices=[
                            ("usual", "As usual for this person"),
                            ("unusual", "Unusual for this person"),
                            ("no_baseline", "No personal baseline yet"),
                            ("not_judged", "The record cannot be judged"),
                        ],
                        max_length=20,
                    ),
                ),
                ("flags", models.JSONField(default=dict)),
                ("hr", models.FloatField(null=True)),
                ("systolic_mmhg", models.PositiveSmallIntegerField(null=True)),
                ("diastolic_mmhg", models.PositiveSmallIntegerField(null=True)),
                ("complaints", models.TextField(blank=True)),
                (
                    "analysis",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="examinations.analysis"
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL),
                ),
                (
                    "department",
                    models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, to="patients.department"),
                ),
                (
                    "employer",
                    models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, to="patients.employer"),
                ),
                (
                    "examination",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="decisions",
                        to="examinations.examination",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
                "constraints": [
                    models.UniqueConstraint(fields=("examination", "number"), name="one_decision_of_a_number")
                ],
            },
        ),
    ]
