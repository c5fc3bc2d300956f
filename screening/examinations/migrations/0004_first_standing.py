"""Give stored examinations a rough standing, and leave all but untouched signed greens for `settle_upgraded`."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import OuterRef, Q, Subquery

GREEN = 5


def fill(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    examinations = apps.get_model("examinations", "Examination").objects
    analyses = apps.get_model("examinations", "Analysis").objects
    physicians = [
        id
        for id, roles in apps.get_model("patients", "Staff")._base_manager.values_list("id", "roles")
        if "physician" in roles
    ]
    analyses.filter(author__in=physicians).update(by_physician=True)
    analyses.filter(cause="moved").update(reason="")  # The row of the move holds it.
    untouched = Q(concluded=True, purpose="screening", revision=0, patient__revision=0, current__number=1)
    plain = examinations.filter(untouched, current__urgency=GREEN)
    plain.update(standing_json={"grounds": ["green"]}, urgency=GREEN, awaits_physician=False)
    examinations.filter(awaits_physician=True).exclude(current=None).update(
        standing_json=None, urgency=Subquery(analyses.filter(id=OuterRef("current")).values("urgency"))
    )


class Migration(migrations.Migration):
    dependencies = [("examinations", "0003_standing")]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
