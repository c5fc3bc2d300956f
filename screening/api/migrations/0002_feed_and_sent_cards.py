import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("api", "0001_initial"),
        ("patients", "0009_extra_fields_and_identifiers"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="FeedEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("conclusion_id", models.UUIDField(db_index=True)),
                ("order_ids", models.JSONField(default=list)),
                ("event", models.CharField(max_length=11)),
                ("state", models.CharField(max_length=11)),
                ("cause", models.CharField(blank=True, max_length=11)),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("position", models.PositiveBigIntegerField(null=True)),
                ("nonce", models.CharField(blank=True, max_length=16)),
                (
                    "organization",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="patients.organization",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("position", None)), fields=["organization", "id"], name="feed_waiting"
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("organization", "position"), name="one_entry_of_a_position")
                ],
            },
        ),
        migrations.CreateModel(
            name="SentCard",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("system", models.CharField(max_length=200)),
                ("key", models.CharField(max_length=100)),
                ("values", models.JSONField(default=dict)),
                ("identifiers", models.JSONField(default=list)),
                (
                    "patient",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="patients.patient",
                    ),
                ),
                (
                    "staff",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("patient", "staff", "system", "key"), name="one_sent_card_of_a_sender"
                    )
                ],
            },
        ),
    ]
