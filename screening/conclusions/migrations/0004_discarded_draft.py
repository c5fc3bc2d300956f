import uuid

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("conclusions", "0003_revocation_and_lock_out"),
        ("examinations", "0003_standing"),
    ]

    operations = [
        migrations.CreateModel(
            name="DiscardedDraft",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "examination",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="examinations.examination"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
