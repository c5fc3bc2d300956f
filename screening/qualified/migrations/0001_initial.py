import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

from patients.triggers import forbid


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("conclusions", "0005_kinds_translations_and_phrases"),
        ("patients", "0006_card_changes"),
    ]

    operations = [
        migrations.CreateModel(
            name="QualifiedSignature",
            fields=[
                (
                    "conclusion",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="qualified_signature",
                        serialize=False,
                        to="conclusions.conclusion",
                    ),
                ),
                ("content", models.BinaryField()),
                ("signer", models.CharField(max_length=300)),
                ("issuer", models.CharField(max_length=300)),
                ("serial_number", models.TextField()),
                ("valid_from", models.DateTimeField()),
                ("valid_until", models.DateTimeField()),
                ("checked_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="Signer",
            fields=[
                (
                    "physician",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="signer",
                        serialize=False,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("snils", models.CharField(max_length=11)),
            ],
        ),
        migrations.CreateModel(
            name="TrustedRoot",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("der", models.BinaryField()),
                ("sha256", models.CharField(max_length=64)),
                ("is_root", models.BooleanField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "organization",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="trusted_roots",
                        to="patients.organization",
                    ),
                ),
            ],
            options={
                "ordering": ["-is_root", "created_at", "id"],
                "constraints": [
                    models.UniqueConstraint(fields=("organization", "sha256"), name="one_row_a_trusted_root")
                ],
            },
        ),
        forbid("UPDATE", "qualified_qualifiedsignature"),
    ]
