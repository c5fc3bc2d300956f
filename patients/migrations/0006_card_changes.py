from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("patients", "0005_staff_disabled_at"),
    ]

    operations = [
        migrations.AddField(
            model_name="patient",
            name="changes",
            field=models.JSONField(default=list, editable=False),
        ),
    ]
