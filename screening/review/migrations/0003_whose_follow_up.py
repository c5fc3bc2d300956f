"""Fill in whose each follow-up is and what it answers, and what physicians have seen."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import Exists, F, OuterRef, Q, Subquery
from django.db.models.functions import Coalesce

ALERT, RED, OTHER = 0, 2, 4


def fill(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    examinations = apps.get_model("examinations", "Examination").objects
    analyses = apps.get_model("examinations", "Analysis").objects
    conclusions = apps.get_model("conclusions", "Conclusion").objects
    entries, batches = (apps.get_model("review", name).objects for name in ("FollowUp", "Batch"))

    # An open entry got its date from the first conclusion, and a closed one answers the gravest.
    own, signed = examinations.filter(id=OuterRef("examination")), conclusions.exclude(signed_at=None)
    theirs = signed.filter(examination=OuterRef("examination")).values("analysis__urgency")
    for rows, first in ((entries.filter(outcome=""), "signed_at"), (entries.exclude(outcome=""), "analysis__urgency")):
        urgency = Coalesce(Subquery(theirs.order_by(first)[:1]), Subquery(own.values("current__urgency")))
        rows.update(patient=Subquery(own.values("patient")), urgency=urgency)
    # Long records and tests had no urgency of their own, so an outcome that a person recorded stands for it.
    answered = entries.exclude(outcome="")
    answered.filter(urgency=OTHER, examination__current__obstacle="ambulatory").update(urgency=RED)
    answered.filter(examination__current__recipe_json__trial__has_key="protocol").update(urgency=ALERT)
    entries.exclude(examination__purpose="screening").filter(revision=0, referred_to="", note="").update(
        is_automatic=True
    )

    # A batch showed nobody's history, so only a conclusion signed on its own page counts as a review of edits.
    alone = signed.filter(examination=OuterRef("pk"), batches=None).order_by("-signed_at")
    examinations.filter(Exists(alone), standing_json__isnull=True).update(
        reviewed_number=Subquery(alone.values("analysis__number")[:1])
    )
    late = signed.filter(key__revoked_at__lt=F("signed_at")).values("examination")
    examinations.filter(Q(id__in=late) | Q(follow_up__outcome="")).update(standing_json=None)

    moved = analyses.filter(examination=OuterRef("examination"), cause="moved", number__gt=OuterRef("analysis__number"))
    conclusions.filter(Exists(moved), signed_at=None).delete()
    for batch in batches.filter(conclusions__isnull=False, conclusions__signed_at=None).distinct():
        texts = list(batch.conclusions.values_list("text", flat=True))
        batches.filter(id=batch.id).update(text=max(texts, key=texts.count))


class Migration(migrations.Migration):
    dependencies = [
        ("review", "0002_stay_with_the_person"),
        ("conclusions", "0004_discarded_draft"),
        ("examinations", "0004_first_standing"),
    ]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
