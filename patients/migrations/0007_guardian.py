from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("patients", "0006_card_changes"),
    ]

    operations = [
        migrations.AddField(
            model_name="patient",
            name="guardian_name",
            field=models.CharField(blank=True, max_length=200, verbose_name="Guardian's full name"),
        ),
        migrations.AddField(
            model_name="patient",
            name="guardian_relation",
            field=models.CharField(blank=True, max_length=50, verbose_name="Relation to the child"),
        ),
    ]
