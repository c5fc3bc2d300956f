from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("occupational", "0001_initial")]

    operations = [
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
                ],
                max_length=20,
            ),
        )
    ]
