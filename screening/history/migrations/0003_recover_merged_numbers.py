from typing import Any

from django.db import migrations

LONGEST_NUMBER = 40


def recover(apps: Any, editor: Any) -> None:
    """Split a merged card's `employment`, which is "employer, department, number" without the parts that it lacked."""
    database = editor.connection.alias
    employers = apps.get_model("patients", "Employer").objects.using(database)
    for card in apps.get_model("history", "MergedCard").objects.using(database).exclude(employment=""):
        card.employer, rest = _leading(employers.filter(organization=card.patient.organization_id), card.employment)
        if card.employer:
            _, rest = _leading(card.employer.departments.all(), rest)
        if ", " not in rest and len(rest) <= LONGEST_NUMBER:
            card.personnel_number = rest
        card.save(update_fields=["employer", "personnel_number"])


def _leading(rows: Any, text: str) -> tuple[Any, str]:
    """Return the row with the longest name that the text begins with, and the text after it. Names may hold commas."""
    row = max(
        (row for row in rows if f"{text}, ".startswith(f"{row.name}, ")), key=lambda row: len(row.name), default=None
    )
    return (row, text[len(row.name) + 2 :]) if row else (None, text)


class Migration(migrations.Migration):
    dependencies = [("history", "0002_merged_number")]

    operations = [migrations.RunPython(recover, migrations.RunPython.noop)]
