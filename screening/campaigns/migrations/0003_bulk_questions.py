from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("campaigns", "0002_suggest_from_the_roster"),
    ]

    operations = [
        migrations.AddField(
            model_name="bulkfile",
            name="day_is_confirmed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="bulkfile",
            name="members",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="bulkfile",
            name="possible_days",
            field=models.JSONField(default=list),
        ),
        migrations.AlterField(
            model_name="bulkfile",
            name="fate",
            field=models.CharField(
                blank=True,
                choices=[
                    ("filed", "Filed"),
                    ("doubtful", "Doubtful"),
                    ("undated", "Undated"),
                    ("repeated", "Repeated"),
                    ("unpacked", "Unpacked"),
                ],
                max_length=10,
            ),
        ),
    ]
