import uuid

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("patients", "0007_guardian"),
    ]

    operations = [
        migrations.CreateModel(
            name="ConsentWording",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("examination_ru", models.TextField(blank=True)),
                ("examination_en", models.TextField(blank=True)),
                ("processing_ru", models.TextField(blank=True)),
                ("processing_en", models.TextField(blank=True)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "organization",
                    models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, to="patients.organization"),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
