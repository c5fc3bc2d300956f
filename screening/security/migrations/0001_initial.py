import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("patients", "0003_audit_chain"),
    ]

    operations = [
        migrations.CreateModel(
            name="Policy",
            fields=[
                (
                    "organization",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="patients.organization",
                    ),
                ),
                (
                    "requires_second_step",
                    models.BooleanField(
                        default=False,
                        help_text="Whoever has not set it up must do so before opening any other page.",
                        verbose_name="Require two-step sign-in of everyone",
                    ),
                ),
                (
                    "idle_minutes",
                    models.PositiveSmallIntegerField(
                        default=30,
                        help_text="From 5 to 480. A recording in progress keeps the sign-in alive.",
                        validators=[
                            django.core.validators.MinValueValidator(5),
                            django.core.validators.MaxValueValidator(480),
                        ],
                        verbose_name="Sign out after this many idle minutes",
                    ),
                ),
            ],
        ),
    ]
