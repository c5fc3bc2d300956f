"""Earlier releases kept only their figures, so the examinations behind them are worked out."""

from datetime import datetime, time, timedelta
from typing import Any

from django.db import migrations
from django.db.models import Q
from django.utils import timezone


def mark_released_results(apps: Any, schema_editor: object) -> None:
    campaigns, examinations = apps.get_model("campaigns", "Campaign"), apps.get_model("examinations", "Examination")
    result = apps.get_model("campaigns", "ReleasedResult")
    for campaign in campaigns.objects.exclude(released_at=None):
        existing = examinations.objects.filter(
            organization=campaign.organization_id, purpose="screening", created_at__lte=campaign.released_at
        )
        on_roster = Q(patient__in=campaign.entries.values("patient"))
        first, after = (
            datetime.combine(day, time(), timezone.get_current_timezone())
            for day in (campaign.starts_on, campaign.ends_on + timedelta(days=1))
        )
        counted = existing.filter(on_roster, recorded_at__gte=first, recorded_at__lt=after)
        examined = ((campaign.released_totals or {}).get("overall") or {}).get("examined", 0)
        if counted.order_by().values("patient").distinct().count() < examined:
            # The dates or the roster were changed after the release, so any of the employer's may have counted.
            counted = existing.filter(on_roster | Q(patient__employer=campaign.employer_id))
        rows = [result(campaign=campaign, examination_id=id) for id in counted.values_list("id", flat=True)]
        result.objects.bulk_create(rows, batch_size=500)


class Migration(migrations.Migration):
    dependencies = [("campaigns", "0004_listings_and_released_results")]

    operations = [migrations.RunPython(mark_released_results, migrations.RunPython.noop)]
