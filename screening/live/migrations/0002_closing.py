import uuid

import django.db.models.deletion
import django.utils.timezone
from django.apps.registry import Apps
from django.db import migrations, models


def queue_what_has_ended(apps: Apps, schema_editor: object) -> None:
    ended = apps.get_model("live", "LiveRecording").objects.filter(closed=False).exclude(ending="")
    closing = apps.get_model("live", "Closing")
    closing.objects.bulk_create(closing(recording=live) for live in ended)


class Migration(migrations.Migration):
    dependencies = [
        ("live", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Closing",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "status",
                    models.CharField(
                        choices=[("queued", "Queued"), ("running", "Running"), ("done", "Done"), ("failed", "Failed")],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("lease", models.UUIDField(null=True)),
                ("touched_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("failure", models.JSONField(null=True)),
                (
                    "recording",
                    models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, to="live.liverecording"),
                ),
            ],
            options={
                "abstract": False,
                "indexes": [
                    models.Index(
                        condition=models.Q(("status__in", ["queued", "running"])),
                        fields=["touched_at"],
                        name="closing_pending",
                    )
                ],
            },
        ),
        migrations.RunPython(queue_what_has_ended, migrations.RunPython.noop),
    ]
