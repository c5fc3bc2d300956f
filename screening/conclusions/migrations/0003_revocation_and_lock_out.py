from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("conclusions", "0002_frozen_once_signed"),
    ]

    operations = [
        migrations.AddField(
            model_name="authority",
            name="revocations_pem",
            field=models.TextField(default=""),
        ),
        migrations.AddField(
            model_name="signingkey",
            name="failures",
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="signingkey",
            name="revoked_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="signingkey",
            name="tried_at",
            field=models.DateTimeField(null=True),
        ),
    ]
