from django.apps.registry import Apps
from django.db import migrations, models
from django.utils import timezone


def date_disabled_accounts(apps: Apps, editor: object) -> None:
    """Their old sign-ins and tokens must not return when they are enabled."""
    apps.get_model("patients.Staff")._base_manager.filter(is_active=False).update(disabled_at=timezone.now())


class Migration(migrations.Migration):
    dependencies = [("patients", "0004_audit_patient")]

    operations = [
        migrations.AddField("staff", "disabled_at", models.DateTimeField(editable=False, null=True)),
        migrations.RunPython(date_disabled_accounts, migrations.RunPython.noop),
    ]
