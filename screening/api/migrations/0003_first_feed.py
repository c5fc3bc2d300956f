"""Enter the conclusions that were signed before there was a feed, in the order of signing.

Where a standing is still empty, the end of the upgrade stores it, and the feed then hears of any further change.
"""

from itertools import islice
from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.models import Exists, OuterRef
from django.utils import timezone


def later_change(row: dict[str, Any]) -> tuple[str, str, str] | None:
    """Return the event, the state and the cause of a conclusion that is no longer valid."""
    changed = (row["examination__standing_json"] or {}).get("changed_since_signing", ())
    if row["key__revoked_at"] and row["key__revoked_at"] < row["signed_at"]:
        return "withdrawn", "withdrawn", "key_revoked"
    if row["examination__annulled_at"]:
        return "withdrawn", "withdrawn", "annulled"
    if row["is_superseded"]:
        return "superseded", "superseded", ""
    if "person" in changed:
        return "withdrawn", "withdrawn", "moved"
    return ("out_of_date", "out_of_date", "") if changed else None


def enter_signed(apps: Apps, editor: object) -> None:
    conclusion, entry = apps.get_model("conclusions", "Conclusion"), apps.get_model("api", "FeedEntry")
    signed = conclusion.objects.filter(kind="conclusion", translates=None).exclude(signed_at=None)
    rows = signed.annotate(is_superseded=Exists(signed.filter(supersedes=OuterRef("id")))).order_by("signed_at", "id")
    of_examination = ("examination__organization", "examination__annulled_at", "examination__standing_json")
    rows = rows.values("id", "signed_at", "is_superseded", "key__revoked_at", *of_examination).iterator(2000)
    while part := list(islice(rows, 2000)):
        entries = []
        for row in part:
            ids = {"organization_id": row["examination__organization"], "conclusion_id": row["id"]}
            entries.append(entry(**ids, event="signed", state="valid", at=row["signed_at"]))
            if change := later_change(row):
                entries.append(entry(**ids, event=change[0], state=change[1], cause=change[2], at=timezone.now()))
        entry.objects.bulk_create(entries, batch_size=500)


def forget_entries(apps: Apps, editor: object) -> None:
    apps.get_model("api", "FeedEntry").objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [
        ("api", "0002_feed_and_sent_cards"),
        ("conclusions", "0005_kinds_translations_and_phrases"),
        ("examinations", "0011_table_indexes"),
    ]

    operations = [migrations.RunPython(enter_signed, forget_entries)]
