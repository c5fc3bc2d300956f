import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("examinations", "0001_initial"),
        ("patients", "0002_append_only_audit"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Bridge",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("code_hash", models.CharField(db_index=True, max_length=64)),
                ("token_hash", models.CharField(db_index=True, max_length=64)),
                ("seen_at", models.DateTimeField(null=True)),
                ("protocol", models.CharField(max_length=30)),
                ("simulated", models.BooleanField(default=False)),
                (
                    "organization",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="patients.organization"),
                ),
                (
                    "paired_by",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to=settings.AUTH_USER_MODEL),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="LiveRecording",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("protocol", models.CharField(max_length=30)),
                ("simulated", models.BooleanField(default=False)),
                ("length_s", models.PositiveSmallIntegerField(default=300, verbose_name="Length")),
                ("settling_s", models.PositiveSmallIntegerField(default=0, verbose_name="Settling time")),
                ("window", models.PositiveSmallIntegerField(default=100)),
                (
                    "posture",
                    models.CharField(
                        blank=True,
                        choices=[("supine", "Lying"), ("seated", "Seated"), ("standing", "Standing")],
                        max_length=10,
                        verbose_name="Posture",
                    ),
                ),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("screening", "Examination at rest"),
                            ("pre_shift", "Pre-shift check"),
                            ("post_shift", "Post-shift check"),
                        ],
                        default="screening",
                        max_length=20,
                    ),
                ),
                ("next_url", models.CharField(blank=True, max_length=500)),
                ("conditions", models.JSONField(blank=True, default=list)),
                ("chunk_count", models.PositiveIntegerField(default=0)),
                ("monitor", models.TextField()),
                ("heard_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "ending",
                    models.CharField(
                        choices=[
                            ("complete", "The planned clean time was recorded."),
                            ("stopped", "The operator stopped the recording."),
                            (
                                "abandoned",
                                "The data stopped coming, and the recording was closed with what had arrived.",
                            ),
                            ("no_pulse", "The recording stopped after five minutes without a pulse."),
                            (
                                "poor_signal",
                                "The recording stopped because the signal never stayed clean for long enough.",
                            ),
                            ("refused", "The recording stopped because the device's data cannot be used."),
                        ],
                        max_length=20,
                    ),
                ),
                ("until_s", models.FloatField(null=True)),
                ("closed", models.BooleanField(default=False)),
                ("refusal", models.JSONField(null=True)),
                ("zero_s", models.FloatField(default=0)),
                (
                    "bridge",
                    models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, to="live.bridge"),
                ),
                (
                    "examination",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="live",
                        to="examinations.examination",
                    ),
                ),
                (
                    "patient",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="live_recordings",
                        to="patients.patient",
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL),
                ),
            ],
            options={
                "ordering": ["started_at"],
            },
        ),
        migrations.CreateModel(
            name="StoredChunk",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("content", models.JSONField()),
                ("shown", models.JSONField(null=True)),
                ("beats", models.JSONField(null=True)),
                (
                    "recording",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="chunks",
                        to="live.liverecording",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="TimeMark",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.SlugField(db_index=False)),
                ("at_s", models.FloatField()),
                ("comment", models.CharField(blank=True, max_length=255)),
                (
                    "recording",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="marks",
                        to="live.liverecording",
                    ),
                ),
            ],
            options={
                "ordering": ["at_s", "id"],
            },
        ),
        migrations.AddIndex(
            model_name="liverecording",
            index=models.Index(condition=models.Q(("closed", False)), fields=["heard_at"], name="live_recording_open"),
        ),
        migrations.AddConstraint(
            model_name="liverecording",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ending", ""), ("until_s", None)),
                fields=("bridge",),
                name="one_recording_for_a_bridge",
            ),
        ),
        migrations.AddConstraint(
            model_name="storedchunk",
            constraint=models.UniqueConstraint(fields=("recording", "number"), name="one_chunk_of_a_number"),
        ),
        migrations.AddConstraint(
            model_name="timemark",
            constraint=models.UniqueConstraint(fields=("recording", "key"), name="one_mark_of_a_key"),
        ),
    ]
