import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("conclusions", "0003_revocation_and_lock_out"),
        ("examinations", "0001_initial"),
        ("patients", "0003_audit_chain"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Batch",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("conclusions", models.ManyToManyField(related_name="batches", to="conclusions.conclusion")),
                (
                    "physician",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Move",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("reason", models.CharField(max_length=300, verbose_name="Reason")),
                ("moved_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "examination",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="moves", to="examinations.examination"
                    ),
                ),
                (
                    "moved_by",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL),
                ),
                (
                    "taken_from",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="patients.patient"
                    ),
                ),
            ],
            options={
                "ordering": ["moved_at"],
            },
        ),
        migrations.CreateModel(
            name="FollowUp",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("referred_to", models.CharField(blank=True, max_length=200, verbose_name="Referred to")),
                ("due_on", models.DateField(verbose_name="Due date")),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("repeated", "Examined again"),
                            ("nothing_found", "Worked up; nothing found"),
                            ("in_care", "Under treatment or observation"),
                            ("declined", "Declined"),
                            ("unreached", "Could not be reached"),
                            ("not_needed", "Not needed"),
                        ],
                        max_length=20,
                        verbose_name="Outcome",
                    ),
                ),
                ("note", models.TextField(blank=True, max_length=1000, verbose_name="Note")),
                ("changed_at", models.DateTimeField(auto_now=True)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "changed_by",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL),
                ),
                (
                    "examination",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="follow_up",
                        to="examinations.examination",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(condition=models.Q(("outcome", "")), fields=["due_on"], name="open_follow_up")
                ],
            },
        ),
    ]
