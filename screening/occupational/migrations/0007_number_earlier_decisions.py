"""Number the checks that were decided before journals had running numbers, and freeze signed journals' files."""

from collections import defaultdict
from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from patients.triggers import forbid


def number(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    model = apps.get_model("occupational", "Decision")
    journals: dict[Any, dict[Any, int]] = defaultdict(dict)
    in_order = model.objects.order_by("decided_at", "id")
    rows = []
    for id, check, employer, clinic in in_order.values_list("id", "examination", "employer", "patient__organization"):
        numbers = journals[employer or clinic]
        key = model._meta.pk.get_db_prep_value(id, editor.connection)
        rows.append((numbers.setdefault(check or id, len(numbers) + 1), key))
    with editor.connection.cursor() as cursor:
        cursor.executemany("UPDATE occupational_decision SET journal_number = %s WHERE id = %s", rows)


class Migration(migrations.Migration):
    dependencies = [("occupational", "0006_values_numbers_and_signed_days")]
    operations = [
        forbid("UPDATE", "occupational_signedjournalfile"),
        migrations.RunPython(number, migrations.RunPython.noop),
    ]
