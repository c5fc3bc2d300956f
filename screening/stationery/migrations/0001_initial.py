import uuid

import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

from patients.triggers import forbid


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("patients", "0006_card_changes"),
    ]

    operations = [
        migrations.CreateModel(
            name="ClinicAdvice",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("green_ru", models.CharField(blank=True, max_length=400, verbose_name="In Russian")),
                ("green_en", models.CharField(blank=True, max_length=400, verbose_name="In English")),
                (
                    "green_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="Come back in, months",
                    ),
                ),
                ("yellow_ru", models.CharField(blank=True, max_length=400, verbose_name="In Russian")),
                ("yellow_en", models.CharField(blank=True, max_length=400, verbose_name="In English")),
                (
                    "yellow_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="Come back in, months",
                    ),
                ),
                ("red_ru", models.CharField(blank=True, max_length=400, verbose_name="In Russian")),
                ("red_en", models.CharField(blank=True, max_length=400, verbose_name="In English")),
                (
                    "red_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="Come back in, months",
                    ),
                ),
                (
                    "organization",
                    models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, to="patients.organization"),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Logo",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("jpeg", models.BinaryField()),
                (
                    "organization",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="patients.organization"),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ClinicLetterhead",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("name_ru", models.CharField(blank=True, max_length=300, verbose_name="Full name of the clinic")),
                ("name_en", models.CharField(blank=True, max_length=300, verbose_name="Full name in English")),
                ("address_ru", models.CharField(blank=True, max_length=200, verbose_name="Address of the clinic")),
                ("address_en", models.CharField(blank=True, max_length=200, verbose_name="Address in English")),
                ("licence_ru", models.CharField(blank=True, max_length=200, verbose_name="Licence")),
                ("licence_en", models.CharField(blank=True, max_length=200, verbose_name="Licence in English")),
                ("telephone", models.CharField(blank=True, max_length=60, verbose_name="Telephone")),
                (
                    "organization",
                    models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, to="patients.organization"),
                ),
                (
                    "logo",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="stationery.logo"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        forbid("UPDATE", "stationery_logo"),
    ]
