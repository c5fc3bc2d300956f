import uuid

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("examinations", "0011_table_indexes"),
        ("patients", "0009_extra_fields_and_identifiers"),
    ]

    operations = [
        migrations.CreateModel(
            name="ExaminationValue",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("number", models.FloatField(null=True)),
                ("text", models.TextField(blank=True)),
                ("folded", models.TextField(blank=True)),
                ("is_unusual", models.BooleanField(default=False)),
                ("changed_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "examination",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="extra_values",
                        to="examinations.examination",
                    ),
                ),
                (
                    "field",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="patients.extrafield",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["field", "folded", "number", "examination"], name="examination_by_value"),
                    models.Index(
                        condition=models.Q(("is_unusual", True)), fields=["field", "examination"], name="unusual_value"
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("examination", "field"), name="one_value_of_an_examination")
                ],
            },
        ),
    ]
