"""The ten extra fields of the million's clinic, their values, and filters on them."""

import random
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from typing import Any, cast

from django.db import connection

from patients.extra_values import parse
from patients.models import CardValue, ExtraField, Organization
from patients.models.extra_fields import FieldKind, Place, Value
from screening.examinations.models import ExaminationValue

SAMPLES = 10_000
"""The values drawn for a field, which the rows then share. So the rarest is on one row in 10,000."""
EMPTY_SHARE = 0.02
PROFESSIONS = [f"Профессия {number}" for number in range(300)]
HAZARDS = [f"Фактор {number}" for number in range(40)]
SHIFTS = {"Day": 700, "Night": 250, "Rotating": 49, "On call": 1}
SIGNS = {"Tired": 600, "Cough": 300, "Headache": 80, "Tremor": 19, "Unsteady": 1}
WORDS = {"без замечаний": 800, "осмотрен повторно": 170, "направлен к врачу": 29, "отказался": 1}


def _weighted(chance: random.Random, shares: dict[str, int], count: int = 1) -> str:
    return "; ".join(chance.choices(list(shares), list(shares.values()), k=count))


def _ranked(chance: random.Random, names: list[str], count: int = 1) -> str:
    """Draw names whose shares fall with their place in the list."""
    return _weighted(chance, {name: 10_000 // rank for rank, name in enumerate(names, 1)}, count)


def _listed(shares: dict[str, int]) -> dict[str, Any]:
    return {"choices_json": [{"code": code} for code in shares], "unusual_codes": list(shares)[-1:]}


FIELDS: dict[str, tuple[Place, FieldKind, dict[str, Any], Callable[[random.Random], object]]] = {
    "profession": (Place.CARD, FieldKind.CHOICE, {"is_open": True}, lambda c: _ranked(c, PROFESSIONS)),
    "service": (Place.CARD, FieldKind.NUMBER, {"usual_high": 40}, lambda c: round(c.triangular(0, 45, 5))),
    "hazards": (Place.CARD, FieldKind.CHOICES, {"is_open": True}, lambda c: _ranked(c, HAZARDS, c.randint(1, 3))),
    "hired_on": (Place.CARD, FieldKind.DATE, {}, lambda c: date(1990, 1, 1) + timedelta(c.randrange(12_000))),
    "shift": (Place.CARD, FieldKind.CHOICE, _listed(SHIFTS), lambda c: _weighted(c, SHIFTS)),
    "temperature": (Place.EXAMINATION, FieldKind.NUMBER, {"usual_high": 37}, lambda c: round(c.gauss(36.6, 0.2), 1)),
    "sleep": (Place.EXAMINATION, FieldKind.NUMBER, {"usual_low": 4}, lambda c: round(2 * c.gauss(7, 1)) / 2),
    "smoked": (Place.EXAMINATION, FieldKind.YES_NO, {"unusual_codes": ["yes"]}, lambda c: c.random() < 0.05),
    "signs": (Place.EXAMINATION, FieldKind.CHOICES, _listed(SIGNS), lambda c: _weighted(c, SIGNS, c.randint(1, 2))),
    "remark": (Place.EXAMINATION, FieldKind.TEXT, {}, lambda c: f"{_weighted(c, WORDS)} {c.randrange(1000)}"),
}
"""Each field's place, kind and settings, and a function that draws a value."""


def fill_values(organization: Organization, people: int, examinations: int) -> None:
    """Define the fields, and fill each on 98% of the cards or examinations that `million` has copied."""
    chance = random.Random(0)
    for model, place, owner, letter, count in (
        (CardValue, Place.CARD, "patient_id", "p", people),
        (ExaminationValue, Place.EXAMINATION, "examination_id", "e", examinations),
    ):
        samples = []
        for position, (key, (its_place, kind, settings, draw)) in enumerate(FIELDS.items()):
            if its_place != place:
                continue
            named = {"key": key, "name_en": key.capitalize(), "position": position, "in_totals": place == Place.CARD}
            field = ExtraField.objects.create(organization=organization, place=place, kind=kind, **named, **settings)
            for slot in range(round(SAMPLES * (1 - EMPTY_SHARE))):
                row = model(field=field).fill(cast(Value, parse(field, draw(chance))))
                samples.append((field.id, position, slot, row.number, row.text, row.folded, row.is_unusual))
        _copy_samples(model, samples, owner, letter, count)


def filters_of_fields(chance: random.Random) -> dict[str, Callable[[], dict[str, Any]]]:
    """Each field's filter, as a function that draws its value. A rare value is drawn as often as a common one."""

    def one_of(name: str, values: Iterable[object]) -> Callable[[], dict[str, Any]]:
        drawn_from = list(values)
        return lambda: {name: chance.choice(drawn_from)}

    def between(name: str, ends: Sequence[object]) -> Callable[[], dict[str, Any]]:
        def draw() -> dict[str, Any]:
            low, high = sorted(chance.choices(range(len(ends)), k=2))
            return chance.choice([{f"{name}.from": ends[low]}, {f"{name}.from": ends[low], f"{name}.to": ends[high]}])

        return draw

    with_range = [key for key, (_place, _kind, settings, _draw) in FIELDS.items() if "usual" in " ".join(settings)]
    return {
        "profession": one_of("x_profession", (PROFESSIONS[rank] for rank in (0, 1, 10, 50, 299))),
        "service": between("x_service", range(46)),
        "hazards": one_of("x_hazards", (HAZARDS[rank] for rank in (0, 3, 10, 39))),
        "hired_on": between("x_hired_on", [date(year, 1, 1) for year in range(1990, 2024)]),
        "shift": one_of("x_shift", SHIFTS),
        "temperature": between("x_temperature", [tenths / 10 for tenths in range(360, 376)]),
        "sleep": between("x_sleep", range(3, 12)),
        "smoked": one_of("x_smoked", ("yes", "no")),
        "signs": one_of("x_signs", SIGNS),
        "remark": one_of("x_remark.contains", ("замечаний", "повторно", "врач", "отказ", "нигде")),
        "not filled": lambda: {f"x_{chance.choice(list(FIELDS))}.is": "empty"},
        "unusual": lambda: {f"x_{chance.choice(with_range)}.is": "unusual"},
    }


def _copy_samples(model: Any, samples: list[tuple[Any, ...]], owner: str, letter: str, count: int) -> None:
    """Give every owner one of each field's samples. The indexes are built afterwards, which is several times faster."""
    meta = model._meta
    with connection.schema_editor() as editor, connection.cursor() as cursor:
        for index in meta.indexes:
            editor.remove_index(model, index)
        for constraint in meta.constraints:
            editor.remove_constraint(model, constraint)
        cursor.execute(
            "CREATE TEMPORARY TABLE sample (field_id uuid, seed int, slot int, number float, text text, folded text, "
            "is_unusual bool) ON COMMIT DROP"
        )
        with cursor.copy("COPY sample FROM STDIN") as copy:
            for sample in samples:
                copy.write_row(sample)
        cursor.execute("ANALYZE sample; SET LOCAL work_mem = '64MB'; SET LOCAL maintenance_work_mem = '512MB'")
        cursor.execute(
            f"INSERT INTO {meta.db_table} (id, {owner}, field_id, number, text, folded, is_unusual, changed_at) "
            f"SELECT lpad(to_hex(n * 100::bigint + seed), 32, '0')::uuid, md5('{letter}' || n)::uuid, field_id, "
            f"number, text, folded, is_unusual, now() FROM generate_series(0, {count - 1}) n "
            "CROSS JOIN (SELECT DISTINCT seed FROM sample) seeds JOIN sample USING (seed) "
            f"WHERE slot = (hashint4extended(n, 100 + seeds.seed) & 1073741823) % {SAMPLES} ORDER BY n, seed"
        )
        for index in meta.indexes:
            editor.add_index(model, index)
        for constraint in meta.constraints:
            editor.add_constraint(model, constraint)
