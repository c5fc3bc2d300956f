"""Fill in whom and which check each decision was about, and keep old checks out of the physician's queue."""

from datetime import datetime
from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import Exists, F, OuterRef, Subquery
from django.utils import timezone

RED = 2


def fill(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    examinations = apps.get_model("examinations", "Examination").objects
    analyses = apps.get_model("examinations", "Analysis").objects
    decisions = apps.get_model("occupational", "Decision").objects
    own = examinations.filter(id=OuterRef("examination"))
    decisions.update(**{name: Subquery(own.values(name)) for name in ("patient", "recorded_at", "medication")})
    decisions.filter(outcome="repeat", examination__purpose="post_shift").update(purpose="post_shift")
    decisions.filter(outcome__in=["clear", "referred"]).update(purpose="post_shift")
    edited = decisions.filter(examination__revision__gt=F("number"))
    for id, started_at in list(edited.values_list("id", "analysis__recipe_json__started_at")):
        if started_at:
            decisions.filter(id=id).update(recorded_at=timezone.make_aware(datetime.fromisoformat(started_at)))

    moved = analyses.filter(examination=OuterRef("examination"), cause="moved", number__gt=OuterRef("analysis__number"))
    misfiled: list[Any] = list(decisions.filter(Exists(moved)))
    for decision in misfiled:
        check, row = decision.examination, decisions.filter(id=decision.id)
        earlier_moves = check.analyses.filter(cause="moved", number__lte=decision.analysis.number).count()
        person = check.moves.order_by("moved_at")[earlier_moves].taken_from_id
        if not person:
            row.delete()  # The person that it was about has been erased.
        elif person != check.patient_id:
            row.update(patient=person, examination=None)

    # Of each person's grave checks, only the latest goes to the physician.
    checks = examinations.exclude(purpose="screening").exclude(current=None)
    grave = checks.filter(Exists(analyses.filter(examination=OuterRef("pk"), urgency__lte=RED)))
    later = grave.filter(patient=OuterRef("patient"), created_at__gt=OuterRef("created_at"))
    checks.exclude(id__in=grave.exclude(Exists(later)).values("id")).update(
        reviewed_number=Subquery(analyses.filter(id=OuterRef("current")).values("number"))
    )


class Migration(migrations.Migration):
    dependencies = [("occupational", "0003_stay_with_the_person"), ("review", "0003_whose_follow_up")]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
