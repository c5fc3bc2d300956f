import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import screening.conclusions.codes


class Migration(migrations.Migration):
    dependencies = [
        ("conclusions", "0005_kinds_translations_and_phrases"),
        ("examinations", "0012_extra_values"),
        ("occupational", "0005_require_the_person"),
        ("patients", "0009_extra_fields_and_identifiers"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CorrectedValue",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("value_json", models.JSONField()),
                ("corrected_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "ordering": ["corrected_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="SignedJournal",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("day", models.DateField()),
                ("physician_name", models.CharField(max_length=200)),
                ("language", models.CharField(max_length=10)),
                ("code", models.CharField(default=screening.conclusions.codes.new_code, max_length=12, unique=True)),
                ("signed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("sha256", models.CharField(db_index=True, max_length=64)),
                ("unchecked_changes", models.PositiveIntegerField(default=1)),
            ],
            options={
                "ordering": ["day", "signed_at"],
            },
        ),
        migrations.CreateModel(
            name="SignedLine",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("entry_id", models.UUIDField(db_index=True)),
                ("facts", models.JSONField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="decision",
            name="journal_number",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="decision",
            name="values_json",
            field=models.JSONField(null=True),
        ),
        migrations.AlterField(
            model_name="decision",
            name="finding",
            field=models.CharField(
                choices=[
                    ("usual", "As usual for this person"),
                    ("unusual", "Unusual for this person"),
                    ("no_baseline", "No personal baseline yet"),
                    ("not_judged", "The record cannot be judged"),
                    ("not_analysed", "Analysis failed"),
                    ("no_record", "No record was made"),
                ],
                max_length=20,
            ),
        ),
        migrations.AddIndex(
            model_name="decision",
            index=models.Index(fields=["employer", "journal_number"], name="decision_by_journal_number"),
        ),
        migrations.AddField(
            model_name="correctedvalue",
            name="corrected_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="correctedvalue",
            name="examination",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="examinations.examination"
            ),
        ),
        migrations.AddField(
            model_name="correctedvalue",
            name="person",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="corrected_values", to="patients.patient"
            ),
        ),
        migrations.CreateModel(
            name="SignedJournalFile",
            fields=[
                (
                    "journal",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="file",
                        serialize=False,
                        to="occupational.signedjournal",
                    ),
                ),
                ("content", models.BinaryField()),
            ],
        ),
        migrations.AddField(
            model_name="signedjournal",
            name="employer",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="patients.employer"
            ),
        ),
        migrations.AddField(
            model_name="signedjournal",
            name="key",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="conclusions.signingkey"
            ),
        ),
        migrations.AddField(
            model_name="signedjournal",
            name="organization",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="signed_journals",
                to="patients.organization",
            ),
        ),
        migrations.AddField(
            model_name="signedjournal",
            name="supersedes",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="successor",
                to="occupational.signedjournal",
            ),
        ),
        migrations.AddField(
            model_name="signedline",
            name="journal",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="lines", to="occupational.signedjournal"
            ),
        ),
        migrations.AddField(
            model_name="signedline",
            name="patient",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="signed_lines", to="patients.patient"
            ),
        ),
        migrations.AddIndex(
            model_name="signedjournal",
            index=models.Index(fields=["organization", "day"], name="signed_journal_by_day"),
        ),
    ]
