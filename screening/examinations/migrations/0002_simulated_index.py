from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("examinations", "0001_initial"),
        ("patients", "0003_audit_chain"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="examination",
            index=models.Index(
                condition=models.Q(("simulated", True)), fields=["patient"], name="simulated_examination"
            ),
        ),
    ]
