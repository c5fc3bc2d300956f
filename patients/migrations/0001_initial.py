import uuid

import django.db.models.deletion
import django.db.models.manager
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import patients.models.audit


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Employer",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("name", models.CharField(max_length=200, verbose_name="Name")),
                ("folded_name", models.TextField(editable=False)),
            ],
            options={
                "ordering": ["folded_name"],
            },
        ),
        migrations.CreateModel(
            name="Department",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("name", models.CharField(max_length=200, verbose_name="Name")),
                ("folded_name", models.TextField(editable=False)),
                (
                    "employer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="departments", to="patients.employer"
                    ),
                ),
            ],
            options={
                "ordering": ["folded_name"],
            },
        ),
        migrations.CreateModel(
            name="Staff",
            fields=[
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("username", models.CharField(max_length=150, unique=True, verbose_name="Sign-in name")),
                ("full_name", models.CharField(max_length=200, verbose_name="Full name")),
                ("position", models.CharField(blank=True, max_length=120, verbose_name="Position")),
                ("roles", models.JSONField(default=list, verbose_name="Roles")),
                ("is_active", models.BooleanField(default=True)),
                (
                    "employer",
                    models.ForeignKey(
                        blank=True,
                        help_text="For a viewer: whose totals they see.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="patients.employer",
                        verbose_name="Employer",
                    ),
                ),
            ],
            options={
                "default_manager_name": "accounts",
            },
            managers=[
                ("accounts", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                ("token_hash", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("expires_at", models.DateTimeField()),
                (
                    "staff",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="invitations",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Organization",
            fields=[
                ("name", models.CharField(max_length=200, verbose_name="Name")),
                ("folded_name", models.TextField(editable=False)),
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "language",
                    models.CharField(
                        choices=[("ru", "Russian"), ("en", "English")],
                        default="ru",
                        max_length=2,
                        verbose_name="Usual language of conclusions",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("folded_name",), name="one_organization_of_a_name")],
            },
        ),
        migrations.AddField(
            model_name="employer",
            name="organization",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="employers", to="patients.organization"
            ),
        ),
        migrations.CreateModel(
            name="AuditEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("action", models.CharField(choices=patients.models.audit._actions, max_length=20)),
                ("subject", models.CharField(choices=patients.models.audit.subject_names, max_length=30)),
                ("subject_id", models.UUIDField(db_index=True, null=True)),
                (
                    "actor",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="patients.organization"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="staff",
            name="organization",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="staff", to="patients.organization"
            ),
        ),
        migrations.CreateModel(
            name="Patient",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("last_name", models.CharField(max_length=100, verbose_name="Last name")),
                ("first_name", models.CharField(max_length=100, verbose_name="First name")),
                ("middle_name", models.CharField(blank=True, max_length=100, verbose_name="Patronymic")),
                ("birth_date", models.DateField(verbose_name="Date of birth")),
                ("sex", models.CharField(choices=[("F", "Female"), ("M", "Male")], max_length=1, verbose_name="Sex")),
                (
                    "language",
                    models.CharField(
                        choices=[("ru", "Russian"), ("en", "English")],
                        default="ru",
                        max_length=2,
                        verbose_name="Language of conclusions",
                    ),
                ),
                ("personnel_number", models.CharField(blank=True, max_length=40, verbose_name="Personnel number")),
                ("has_pacemaker", models.BooleanField(default=False, verbose_name="Pacemaker")),
                ("has_transplant", models.BooleanField(default=False, verbose_name="Transplanted heart")),
                (
                    "has_fibrillation",
                    models.BooleanField(default=False, verbose_name="Known permanent atrial fibrillation"),
                ),
                ("search_text", models.TextField(editable=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "department",
                    models.ForeignKey(
                        blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, to="patients.department"
                    ),
                ),
                (
                    "employer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="patients.employer",
                        verbose_name="Employer",
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="patients", to="patients.organization"
                    ),
                ),
            ],
            options={
                "ordering": ["search_text", "id"],
            },
        ),
        migrations.AddConstraint(
            model_name="department",
            constraint=models.UniqueConstraint(fields=("employer", "folded_name"), name="one_department_of_a_name"),
        ),
        migrations.AddConstraint(
            model_name="employer",
            constraint=models.UniqueConstraint(fields=("organization", "folded_name"), name="one_employer_of_a_name"),
        ),
        migrations.AddIndex(
            model_name="auditevent",
            index=models.Index(fields=["organization", "-id"], name="patients_au_organiz_e8e8f5_idx"),
        ),
        migrations.AddIndex(
            model_name="patient",
            index=models.Index(fields=["organization", "search_text"], name="patients_pa_organiz_915f56_idx"),
        ),
        migrations.AddIndex(
            model_name="patient",
            index=models.Index(fields=["organization", "birth_date"], name="patients_pa_organiz_10b1f7_idx"),
        ),
        migrations.AddConstraint(
            model_name="patient",
            constraint=models.UniqueConstraint(
                condition=models.Q(("personnel_number", ""), _negated=True),
                fields=("employer", "personnel_number"),
                name="one_person_of_a_personnel_number",
            ),
        ),
    ]
