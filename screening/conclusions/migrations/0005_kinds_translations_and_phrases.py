import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

from patients.triggers import forbid


class Migration(migrations.Migration):
    dependencies = [
        ("conclusions", "0004_discarded_draft"),
        ("examinations", "0007_own_reference"),
        ("patients", "0006_card_changes"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Phrase",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("shortcut", models.CharField(blank=True, max_length=20, verbose_name="Shortcut")),
                ("text_ru", models.TextField(blank=True, max_length=1000, verbose_name="In Russian")),
                ("text_en", models.TextField(blank=True, max_length=1000, verbose_name="In English")),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.RemoveConstraint(
            model_name="conclusion",
            name="one_draft_a_physician",
        ),
        migrations.RemoveConstraint(
            model_name="conclusion",
            name="one_first_conclusion",
        ),
        migrations.AddField(
            model_name="conclusion",
            name="class_reason",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="conclusion",
            name="final_class",
            field=models.CharField(blank=True, max_length=10),
        ),
        migrations.AddField(
            model_name="conclusion",
            name="kind",
            field=models.CharField(
                choices=[("conclusion", "Conclusion"), ("course", "Report on a course of treatment")],
                default="conclusion",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="conclusion",
            name="needs_check",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="conclusion",
            name="translates",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="translations",
                to="conclusions.conclusion",
            ),
        ),
        migrations.AddConstraint(
            model_name="conclusion",
            constraint=models.UniqueConstraint(
                condition=models.Q(("signed_at", None), ("translates", None)),
                fields=("examination", "physician", "kind"),
                name="one_draft_a_physician",
            ),
        ),
        migrations.AddConstraint(
            model_name="conclusion",
            constraint=models.UniqueConstraint(
                condition=models.Q(("signed_at", None)),
                fields=("translates", "physician"),
                name="one_draft_translation",
            ),
        ),
        migrations.AddConstraint(
            model_name="conclusion",
            constraint=models.UniqueConstraint(
                condition=models.Q(("signed_at__isnull", False), ("supersedes", None)),
                fields=("translates",),
                name="one_first_translation",
            ),
        ),
        migrations.AddConstraint(
            model_name="conclusion",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("kind", "conclusion"), ("signed_at__isnull", False), ("supersedes", None), ("translates", None)
                ),
                fields=("examination",),
                name="one_first_conclusion",
            ),
        ),
        migrations.AddField(
            model_name="phrase",
            name="organization",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="patients.organization"),
        ),
        migrations.AddField(
            model_name="phrase",
            name="physician",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL
            ),
        ),
        forbid("UPDATE", "conclusions_conclusion", when="OLD.signed_at IS NOT NULL"),
    ]
