from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("examinations", "0010_archived"),
        ("patients", "0007_guardian"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="examination",
            name="examination_organiz_f2e022_idx",
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(
                fields=[
                    "organization",
                    "-recorded_at",
                    "-created_at",
                    "-id",
                    "patient",
                    "age_years",
                    "urgency",
                    "concluded",
                    "simulated",
                    "listed_zone",
                    "posture",
                    "sensor",
                    "purpose",
                    "device",
                ],
                name="examination_by_date",
            ),
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(
                condition=models.Q(("listed_strain__isnull", False)),
                fields=["organization", "listed_strain", "purpose", "urgency", "listed_zone"],
                name="examination_by_strain",
            ),
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(
                condition=models.Q(("listed_reserve__isnull", False)),
                fields=["organization", "listed_reserve", "purpose", "urgency", "listed_zone"],
                name="examination_by_reserve",
            ),
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(
                fields=["organization", "urgency", "listed_zone", "purpose", "posture", "sensor"],
                name="examination_by_kind",
            ),
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(fields=["organization", "age_years"], name="examination_by_age"),
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(fields=["organization", "device"], name="examination_by_device"),
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(
                condition=models.Q(("annulled_at__isnull", False)), fields=["organization"], name="annulled_examination"
            ),
        ),
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(condition=models.Q(("archived", True)), fields=["organization"], name="from_an_archive"),
        ),
    ]
