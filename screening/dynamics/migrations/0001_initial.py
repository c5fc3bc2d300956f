import uuid

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("live", "0001_initial"),
        ("patients", "0003_audit_chain"),
    ]

    operations = [
        migrations.CreateModel(
            name="Guide",
            fields=[
                (
                    "recording",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="guide",
                        serialize=False,
                        to="live.liverecording",
                    ),
                ),
                ("protocol_json", models.JSONField()),
                ("given_s", models.JSONField(default=dict)),
                ("aborted", models.JSONField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="PhaseWatch",
            fields=[
                (
                    "recording",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="phase_watch",
                        serialize=False,
                        to="live.liverecording",
                    ),
                ),
                ("next_chunk", models.PositiveIntegerField(default=0)),
                ("sample_count", models.PositiveIntegerField(default=0)),
                ("state", models.JSONField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="ClinicProtocol",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("key", models.CharField(max_length=40)),
                ("name", models.CharField(max_length=80, verbose_name="Name of the test")),
                ("stages", models.JSONField(default=list)),
                (
                    "contraindications",
                    models.TextField(help_text="One on each line.", max_length=3000, verbose_name="Contraindications"),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "organization",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, to="patients.organization"
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "constraints": [models.UniqueConstraint(fields=("organization", "key"), name="one_protocol_of_a_key")],
            },
        ),
    ]
