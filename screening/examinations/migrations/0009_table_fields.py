from typing import Any

from django.db import migrations, models
from django.db.models import Case, F, OuterRef, Q, Subquery, Value, When
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce, ExtractDay, ExtractMonth, ExtractYear, NullIf

OUTRANKED_UNDER = {"green": 4, "yellow": 3, "red": 2}


def _as_number(day: str) -> Cast:
    """Return the date as the integer YYYYMMDD. The difference of two, over 10,000, is an age in full years."""
    return Cast(ExtractYear(day) * 10000 + ExtractMonth(day) * 100 + ExtractDay(day), models.IntegerField())


def fill(apps: Any, schema_editor: Any) -> None:
    examinations = apps.get_model("examinations", "Examination").objects.using(schema_editor.connection.alias)
    current = apps.get_model("examinations", "Analysis").objects.filter(id=OuterRef("current")).order_by()
    card = apps.get_model("patients", "Patient").objects.filter(id=OuterRef("patient")).order_by()
    text = models.CharField()

    def in_force(value: Any) -> Case:
        return Case(When(annulled_at=None, then=value))

    zone = Coalesce(NullIf(F("final_class"), Value("")), Subquery(current.values("zone")))
    examinations.update(
        listed_zone=Coalesce(in_force(zone), Value(""), output_field=text),
        sensor=Coalesce(Subquery(current.values(source=KT("result__record__source"))), Value(""), output_field=text),
        age_years=(_as_number("recorded_at") - Subquery(card.values(born=_as_number("birth_date")))) / 10000,
        listed_strain=in_force(Subquery(current.values("strain"))),
        listed_reserve=in_force(Subquery(current.values("reserve"))),
    )
    outranked = Q(final_class="", standing_json__grounds__icontains="unfinished")
    for colour, urgency in OUTRANKED_UNDER.items():
        outranked |= Q(listed_zone=colour, urgency__lt=urgency)
    examinations.filter(outranked).update(listed_zone="")


class Migration(migrations.Migration):
    dependencies = [("examinations", "0008_final_class")]

    operations = [
        migrations.AddField("examination", "listed_zone", models.CharField(blank=True, max_length=10)),
        migrations.AddField("examination", "sensor", models.CharField(blank=True, max_length=10)),
        migrations.AddField("examination", "age_years", models.SmallIntegerField(null=True)),
        migrations.AddField("examination", "listed_strain", models.FloatField(null=True)),
        migrations.AddField("examination", "listed_reserve", models.FloatField(null=True)),
        migrations.RunPython(fill, migrations.RunPython.noop),
    ]
