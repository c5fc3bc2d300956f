import uuid

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("patients", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Recording",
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
                ("uploaded_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ("file_name", models.CharField(max_length=255)),
                ("choices", models.JSONField(default=dict)),
                ("question", models.JSONField(null=True)),
                ("packed", models.BinaryField(default=b"")),
                ("fingerprint", models.CharField(db_index=True, max_length=64)),
                ("patient", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="patients.patient")),
                (
                    "uploaded_by",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Analysis",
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
                ("number", models.PositiveIntegerField()),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("recorded", "First analysis"),
                            ("edited", "Record edited"),
                            ("overruled", "Sinus rhythm confirmed by ECG"),
                            ("restored", "Confirmation of the rhythm withdrawn"),
                            ("details", "Details changed"),
                            ("options", "Analysis options changed"),
                            ("stages", "Stages of the functional test changed"),
                            ("moved", "Moved to another patient"),
                            ("repeated", "Analysed again"),
                            ("upgraded", "New version of the algorithm"),
                        ],
                        max_length=10,
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("recipe_json", models.JSONField()),
                ("result", models.JSONField(null=True)),
                ("packed_marks", models.BinaryField(default=b"")),
                ("algorithm_version", models.CharField(max_length=20)),
                ("norms_version", models.CharField(max_length=20)),
                ("score", models.PositiveSmallIntegerField(null=True)),
                ("zone", models.CharField(max_length=10)),
                ("obstacle", models.CharField(max_length=30)),
                (
                    "urgency",
                    models.PositiveSmallIntegerField(
                        choices=[(0, "Alert"), (1, "Rhythm"), (2, "Red"), (3, "Yellow"), (4, "Other"), (5, "Green")],
                        default=4,
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Examination",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("concluded", models.BooleanField(default=False)),
                ("recorded_at", models.DateTimeField(verbose_name="Date and time of the recording")),
                ("time_is_known", models.BooleanField(default=False)),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("screening", "Examination at rest"),
                            ("pre_shift", "Pre-shift check"),
                            ("post_shift", "Post-shift check"),
                        ],
                        default="screening",
                        max_length=10,
                        verbose_name="Purpose",
                    ),
                ),
                ("simulated", models.BooleanField(default=False)),
                (
                    "posture",
                    models.CharField(
                        blank=True,
                        choices=[("supine", "Lying"), ("seated", "Seated"), ("standing", "Standing")],
                        max_length=10,
                        verbose_name="Posture",
                    ),
                ),
                ("device", models.CharField(blank=True, max_length=100, verbose_name="Device")),
                ("complaints", models.TextField(blank=True, max_length=1000, verbose_name="Complaints")),
                ("medication", models.TextField(blank=True, max_length=1000, verbose_name="Medication")),
                (
                    "systolic_mmhg",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(50),
                            django.core.validators.MaxValueValidator(300),
                        ],
                        verbose_name="Systolic pressure, mmHg",
                    ),
                ),
                (
                    "diastolic_mmhg",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(20),
                            django.core.validators.MaxValueValidator(200),
                        ],
                        verbose_name="Diastolic pressure, mmHg",
                    ),
                ),
                (
                    "height_cm",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(40),
                            django.core.validators.MaxValueValidator(250),
                        ],
                        verbose_name="Height, cm",
                    ),
                ),
                (
                    "weight_kg",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(2),
                            django.core.validators.MaxValueValidator(400),
                        ],
                        verbose_name="Weight, kg",
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "created_by",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL),
                ),
                (
                    "current",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="examinations.analysis",
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="patients.organization"
                    ),
                ),
                (
                    "patient",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="examinations",
                        to="patients.patient",
                    ),
                ),
                (
                    "recording",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="examination",
                        to="examinations.recording",
                    ),
                ),
            ],
            options={
                "ordering": ["-recorded_at", "-created_at"],
            },
        ),
        migrations.AddField(
            model_name="analysis",
            name="examination",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="analyses",
                to="examinations.examination",
            ),
        ),
        migrations.CreateModel(
            name="OriginalFile",
            fields=[
                (
                    "recording",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="original",
                        serialize=False,
                        to="examinations.recording",
                    ),
                ),
                ("content", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="ScoringPolicy",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("version", models.PositiveIntegerField()),
                ("settings", models.JSONField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("author", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL)),
                (
                    "organization",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="patients.organization"),
                ),
            ],
            options={
                "ordering": ["-version"],
            },
        ),
        migrations.CreateModel(
            name="WaveBlock",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_s", models.FloatField()),
                ("content", models.BinaryField()),
                (
                    "recording",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="wave_blocks",
                        to="examinations.recording",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="analysis",
            index=models.Index(
                condition=models.Q(("status__in", ["queued", "running"])),
                fields=["touched_at"],
                name="analysis_pending",
            ),
        ),
        migrations.AddConstraint(
            model_name="analysis",
            constraint=models.UniqueConstraint(fields=("examination", "number"), name="one_analysis_of_a_number"),
        ),
        migrations.AddIndex(
            model_name="recording",
            index=models.Index(
                condition=models.Q(("status__in", ["queued", "running"])),
                fields=["touched_at"],
                name="recording_pending",
            ),
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(fields=["organization", "-recorded_at"], name="examination_organiz_f2e022_idx"),
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(fields=["patient", "-recorded_at"], name="examination_patient_c5bba9_idx"),
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(
                condition=models.Q(("concluded", False), ("purpose", "screening")),
                fields=["organization"],
                name="awaiting_conclusion",
            ),
        ),
        migrations.AddConstraint(
            model_name="scoringpolicy",
            constraint=models.UniqueConstraint(fields=("organization", "version"), name="one_policy_of_a_version"),
        ),
        migrations.AddConstraint(
            model_name="waveblock",
            constraint=models.UniqueConstraint(fields=("recording", "start_s"), name="one_wave_block_at_a_time"),
        ),
    ]
