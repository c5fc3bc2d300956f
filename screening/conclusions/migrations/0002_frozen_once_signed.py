from django.db import migrations

from patients.triggers import forbid


class Migration(migrations.Migration):
    dependencies = [("conclusions", "0001_initial")]

    operations = [
        forbid("UPDATE", "conclusions_conclusion", when="OLD.signed_at IS NOT NULL"),
        forbid("UPDATE", "conclusions_conclusionfile", when="OLD.is_signed"),
    ]
