import uuid

import django.db.models.deletion
import django.utils.timezone
from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models.functions import Length, NullIf

from patients.search import search_keys

CARDS_AT_ONCE = 5000


def fill_search_keys(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    """Fill the new column a page of cards at a time. `bulk_update` would take minutes on a large clinic."""
    model = apps.get_model("patients", "Patient")
    cards = model.objects.order_by("id").values_list("id", "last_name", "first_name", "middle_name", "phone")
    page, database = list(cards[:CARDS_AT_ONCE]), editor.connection
    while page:
        rows = [(search_keys(*card), model._meta.pk.get_db_prep_value(id, database)) for id, *card in page]
        with database.cursor() as cursor:
            cursor.executemany("UPDATE patients_patient SET search_keys = %s WHERE id = %s", rows)
        page = list(cards.filter(id__gt=page[-1][0])[:CARDS_AT_ONCE])


def trimmed(function: str) -> models.Func:
    return models.Func("folded_name", models.Value("0123456789"), function=function, output_field=models.TextField())


class Migration(migrations.Migration):
    dependencies = [
        ("patients", "0008_audit_trip"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="department",
            options={
                "ordering": [
                    NullIf(Length("folded_name") - Length(trimmed("LTRIM")), 0).asc(nulls_last=True),
                    trimmed("RTRIM"),
                    Length("folded_name"),
                    "folded_name",
                ]
            },
        ),
        migrations.AddField(
            model_name="employer",
            name="is_school",
            field=models.BooleanField(default=False, verbose_name="This is a school"),
        ),
        migrations.AddField(
            model_name="organization",
            name="ready_sets",
            field=models.JSONField(default=list, editable=False),
        ),
        migrations.AddField(
            model_name="organization",
            name="has_orders",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="patient",
            name="phone",
            field=models.CharField(blank=True, max_length=100, verbose_name="Telephone"),
        ),
        migrations.AddField(
            model_name="patient",
            name="search_keys",
            field=models.TextField(default="", editable=False),
        ),
        migrations.CreateModel(
            name="ExtraField",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("key", models.SlugField(db_index=False, max_length=40)),
                (
                    "place",
                    models.CharField(
                        choices=[("card", "The person's card"), ("examination", "The examination")], max_length=11
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("text", "Text"),
                            ("number", "Number"),
                            ("date", "Date"),
                            ("yes_no", "Yes or no"),
                            ("choice", "One choice"),
                            ("choices", "Several choices"),
                        ],
                        max_length=7,
                    ),
                ),
                ("ready_set", models.CharField(blank=True, max_length=20)),
                ("position", models.PositiveSmallIntegerField(default=0)),
                ("retired", models.BooleanField(default=False)),
                ("name_ru", models.CharField(blank=True, max_length=100)),
                ("name_en", models.CharField(blank=True, max_length=100)),
                ("former_names", models.JSONField(blank=True, default=list)),
                ("headings", models.JSONField(blank=True, default=list)),
                ("unit_ru", models.CharField(blank=True, max_length=20)),
                ("unit_en", models.CharField(blank=True, max_length=20)),
                ("usual_low", models.FloatField(blank=True, null=True)),
                ("usual_high", models.FloatField(blank=True, null=True)),
                ("least", models.FloatField(blank=True, null=True)),
                ("most", models.FloatField(blank=True, null=True)),
                ("choices_json", models.JSONField(blank=True, default=list)),
                ("is_open", models.BooleanField(default=False)),
                ("unusual_codes", models.JSONField(blank=True, default=list)),
                ("purposes", models.JSONField(blank=True, default=list)),
                ("employer_ids", models.JSONField(blank=True, default=list)),
                ("is_needed_to_pass", models.BooleanField(default=False)),
                ("is_condition", models.BooleanField(default=False)),
                ("in_questionnaire", models.BooleanField(default=False)),
                ("is_printed", models.BooleanField(default=True)),
                ("in_totals", models.BooleanField(default=False)),
                ("is_kept_from_employer", models.BooleanField(default=False)),
                (
                    "organization",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="extra_fields",
                        to="patients.organization",
                    ),
                ),
            ],
            options={
                "ordering": ["place", "position", "key"],
            },
        ),
        migrations.CreateModel(
            name="CardValue",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("number", models.FloatField(null=True)),
                ("text", models.TextField(blank=True)),
                ("folded", models.TextField(blank=True)),
                ("is_unusual", models.BooleanField(default=False)),
                ("changed_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "patient",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="extra_values",
                        to="patients.patient",
                    ),
                ),
                (
                    "field",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="patients.extrafield",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Identifier",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("system", models.CharField(max_length=200)),
                ("system_name", models.CharField(blank=True, max_length=200)),
                ("value", models.CharField(max_length=100)),
                ("key", models.CharField(max_length=100)),
                (
                    "organization",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="patients.organization"
                    ),
                ),
                (
                    "patient",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="identifiers", to="patients.patient"
                    ),
                ),
            ],
            options={
                "ordering": ["system", "key"],
            },
        ),
        migrations.AddConstraint(
            model_name="extrafield",
            constraint=models.UniqueConstraint(fields=("organization", "key"), name="one_field_of_a_key"),
        ),
        migrations.AddIndex(
            model_name="cardvalue",
            index=models.Index(fields=["field", "folded", "number", "patient"], name="card_by_value"),
        ),
        migrations.AddIndex(
            model_name="cardvalue",
            index=models.Index(
                condition=models.Q(("is_unusual", True)), fields=["field", "patient"], name="unusual_on_a_card"
            ),
        ),
        migrations.AddConstraint(
            model_name="cardvalue",
            constraint=models.UniqueConstraint(fields=("patient", "field"), name="one_value_on_a_card"),
        ),
        migrations.AddConstraint(
            model_name="identifier",
            constraint=models.UniqueConstraint(
                fields=("key", "organization", "system"), name="one_person_of_an_identifier"
            ),
        ),
        migrations.AddIndex(
            model_name="identifier",
            index=models.Index(
                condition=~models.Q(system_name=""), fields=["organization", "system"], name="other_system"
            ),
        ),
        migrations.RunPython(fill_search_keys, migrations.RunPython.noop),
    ]
