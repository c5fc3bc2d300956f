"""A clinic of 100,000 patients with ten yearly examinations each, copied in SQL from simulated ones."""

from django.db import connection
from django.db.models import Model
from django.utils import timezone

from benchmarks.campaign.bulk import upload
from benchmarks.campaign.extra_fields import fill_values
from benchmarks.campaign.people import IDENTIFIERS, STEP, card_columns
from benchmarks.campaign.site import Site
from patients.models import Department, Employer, Identifier
from screening.campaigns.models import Campaign, Entry
from screening.examinations.models import Examination
from screening.occupational.models import Decision, DecisionOutcome, Finding
from screening.review.models import FollowUp
from screening.tags.models import ExaminationTag, PersonTag, TagKind
from screening.tags.tagging import tag_named

VISITS, ON_A_ROSTER, UNSIGNED, WITH_RESULTS, EMPLOYERS, SHOPS = 10, 3000, 2000, 1000, 40, 10
DEVICES = {"Contec CMS50D": 450, "Polar H10": 300, "Nonin 3231": 150, "": 90, "Berry BM1000": 9, "Holter": 1}
"""Each value's share in thousandths, as in the other spreads here."""


def _copies(row: Model, count: int | str, /, **columns: str) -> None:
    """Insert copies of a row, with SQL over the copy's number `n` for the columns that differ.

    In place of a count, a query gives one copy for each of its rows, which is `n`.
    """
    source = f"generate_series(0, {count - 1})" if isinstance(count, int) else f"({count})"
    names = [str(field.column) for field in row._meta.concrete_fields]
    values = ", ".join(columns.get(name, f'"{name}"') for name in names)
    table, listed = row._meta.db_table, ", ".join(f'"{name}"' for name in names)
    with connection.cursor() as cursor:
        cursor.execute(f"INSERT INTO {table} ({listed}) SELECT {values} FROM {table}, {source} n WHERE id = '{row.pk}'")


def _id(kind: str, number: str = "n") -> str:
    return f"md5('{kind}' || ({number}))::uuid"


def _chance(seed: int) -> str:
    """SQL for a number from 0 to 999, the same for the same copy and seed."""
    return f"(hashint4extended(n, {seed}) & 1048575) % 1000"


def _spread(seed: int, shares: dict[str, int]) -> str:
    """SQL for one of the values, each as often as its share of a thousand says."""
    values = ",".join(f'"{value}"' for value, share in shares.items() for _ in range(share))
    return f"('{{{values}}}'::text[])[1 + {_chance(seed)}]"


def _among(rows: list[Employer] | list[Department], position: str) -> str:
    return f"('{{{','.join(str(row.id) for row in rows)}}}'::uuid[])[1 + {position}]"


def _born(person: str) -> str:
    return f"(date '1955-01-01' + ({person}) * 7919 % 16000)"


def fill(site: Site, people: int) -> None:
    """Results, which PostgreSQL keeps apart from the rows, go only to the people whose results are read."""
    campaign = upload(site, 20)[0]
    model, entry = Examination.objects.filter(current__zone="green")[0], Entry.objects.all()[0]
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")  # The copies' references are right as they are made.
    _fill_people(model, campaign, people)
    _fill_examinations(model, people)
    _fill_tags(model, people)
    _fill_decisions(model, site)
    fill_values(model.organization, people, people * VISITS)
    follow_up = FollowUp.objects.create(examination=model, due_on=timezone.localdate(), changed_by=site.staff)
    every = 31
    _copies(
        *(follow_up, people * VISITS // every),
        id=_id("f"),
        examination_id=_id("e", f"n * {every}"),
        patient_id=_id("p", f"n * {every} % {people}"),
        outcome=f"CASE WHEN n * {every} < {people} THEN '' ELSE 'repeated' END",
    )
    earlier = Campaign.objects.get(id=campaign.id)
    earlier.pk, earlier.starts_on = None, campaign.starts_on - 13 * Campaign.USUAL_LENGTH
    earlier.ends_on = campaign.ends_on - 12 * Campaign.USUAL_LENGTH
    earlier.save()
    shop = _among(list(campaign.employer.departments.all()), "n % 20")
    for each in (campaign, earlier):
        same = {"patient_id": _id("p"), "campaign_id": f"'{each.id}'", "department_id": shop}
        _copies(entry, min(people, ON_A_ROSTER), id="gen_random_uuid()", **same)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
        cursor.execute("CHECKPOINT")  # Or the pages would be timed while the filling is still being written out.


def _fill_people(model: Examination, campaign: Campaign, people: int) -> None:
    """The roster works for the campaign's employer. Of the others, the largest has a sixth of the people."""
    employers = [Employer.named(campaign.organization, f"Works {number}") for number in range(EMPLOYERS)]
    shops = [Department.objects.create(employer=one, name=f"Shop {n}") for one in employers for n in range(SHOPS)]
    employer = f"({_chance(1)} * ({_chance(1)}) * {EMPLOYERS} / 1000000)"
    own_shop = _among(list(campaign.employer.departments.all()), "n % 20")
    shop = _among(shops, f"{employer} * {SHOPS} + {_chance(2)} % {SHOPS}")
    _copies(
        *(model.patient, people),
        id=_id("p"),
        birth_date=_born("n"),
        sex=_spread(3, {"F": 400, "M": 600}),
        employer_id=f"CASE WHEN n < {ON_A_ROSTER} THEN employer_id ELSE {_among(employers, employer)} END",
        department_id=f"CASE WHEN n < {ON_A_ROSTER} THEN {own_shop} ELSE {shop} END",
        **card_columns(people),
    )
    for system, first in IDENTIFIERS.items():
        row = Identifier.objects.create(
            organization=campaign.organization, patient=model.patient, system=system, value="1", key="1"
        )
        number = f"({first} + {STEP}::bigint * n)::text"
        _copies(row, people, id="gen_random_uuid()", patient_id=_id("p"), value=number, key=number)


def _fill_examinations(model: Examination, people: int) -> None:
    visits, person, years_ago = people * VISITS, f"n % {people}", f"n / {people}"
    # The roster came within the campaign's month, and the others at any time of the year.
    minutes = f"CASE WHEN {person} < {ON_A_ROSTER} THEN n % 999 * 30 ELSE {person} * 525600::bigint / {people} END"
    recorded_at = f"(recorded_at - ({years_ago}) * interval '365 days' - {minutes} * interval '1 minute')"
    urgency = _spread(4, {"0": 3, "1": 12, "2": 40, "3": 180, "4": 65, "5": 700}) + "::int"
    grounds = f"(ARRAY['alert:pause', 'rhythm:irregular', 'red', 'yellow', 'pressure', 'green'])[1 + {urgency}]"
    zone = f"(ARRAY['', '', 'red', 'yellow', '', 'green'])[1 + {urgency}]"
    is_annulled = f"({_chance(5)} < 2 AND {person} >= {ON_A_ROSTER})"
    purpose = _spread(6, {"screening": 800, "pre_shift": 170, "post_shift": 30})
    purpose = f"CASE WHEN {person} < {ON_A_ROSTER} THEN purpose ELSE {purpose} END"
    profile = {
        name: f"CASE WHEN {zone} != '' THEN {_chance(seed)} / 10.0 END"
        for name, seed in (("strain", 7), ("reserve", 8))
    }
    owed = f"CASE WHEN n < {UNSIGNED} THEN '[\"signature\"]' ELSE '[]' END::jsonb"
    _copies(
        *(model.recording, visits),
        id=_id("r"),
        patient_id=_id("p", person),
        fingerprint="md5(n::text)",
        packed=f"CASE WHEN {person} < {WITH_RESULTS} THEN packed ELSE '' END",
    )
    _copies(
        *(model, visits),
        id=_id("e"),
        patient_id=_id("p", person),
        recording_id=_id("r"),
        current_id=_id("a"),
        recorded_at=recorded_at,
        age_years=f"date_part('year', age({recorded_at}::date, {_born(person)}))",
        purpose=purpose,
        posture=_spread(9, {"seated": 700, "supine": 220, "": 70, "standing": 10}),
        sensor=_spread(10, {"ppg": 550, "intervals": 300, "ecg": 150}),
        device=_spread(11, DEVICES),
        simulated="n % 5000 = 4999",
        concluded=f"n >= {UNSIGNED} AND {purpose} = 'screening' AND NOT {is_annulled}",
        awaits_physician=f"n < {UNSIGNED}",
        awaits_decision=f"n < {ON_A_ROSTER + 500} AND {purpose} != 'screening'",
        annulled_at=f"CASE WHEN {is_annulled} THEN now() END",
        standing_json=f"jsonb_build_object('grounds', jsonb_build_array({grounds}), 'owed', {owed})",
        urgency=urgency,
        listed_zone=f"CASE WHEN {is_annulled} THEN '' ELSE {zone} END",
        **{f"listed_{name}": value for name, value in profile.items()},
    )
    _copies(
        *(model.analysis, visits),
        id=_id("a"),
        examination_id=_id("e"),
        zone=f"coalesce(nullif({zone}, ''), zone)",
        urgency=urgency,
        result=f"CASE WHEN {person} < {WITH_RESULTS} THEN result END",
        **profile,
    )


def _fill_decisions(model: Examination, site: Site) -> None:
    """Admit or clear the person at every shift check that awaits no decision."""
    decision = Decision.objects.create(
        examination=model, number=1, outcome=DecisionOutcome.ADMITTED, decided_by=site.staff, finding=Finding.USUAL
    )
    columns = {
        "examination_id": "e.id",
        "analysis_id": "e.current_id",
        "decided_at": "e.recorded_at",
        "outcome": "CASE WHEN e.purpose = 'pre_shift' THEN 'admitted' ELSE 'clear' END",
        "journal_number": "row_number() OVER (PARTITION BY p.employer_id ORDER BY e.recorded_at)",
        **{name: f"e.{name}" for name in ("patient_id", "purpose", "recorded_at")},
        **{name: f"p.{name}" for name in ("employer_id", "department_id")},
    }
    checks = (
        f"SELECT {', '.join(f'{value} AS its_{name}' for name, value in columns.items())} "
        "FROM examinations_examination e JOIN patients_patient p ON p.id = e.patient_id "
        "WHERE e.purpose != 'screening' AND NOT e.awaits_decision"
    )
    _copies(decision, checks, id="gen_random_uuid()", **{name: f"n.its_{name}" for name in columns})
    Decision.objects.filter(id=decision.id).delete()


def _fill_tags(model: Examination, people: int) -> None:
    groups = {"pilot": WITH_RESULTS // 10, "study": WITH_RESULTS * 9 // 10, "night shifts": people * 3 // 10}
    for name, size in groups.items():
        member = PersonTag.objects.create(
            tag=tag_named(model.organization_id, TagKind.GROUP, name), patient=model.patient
        )
        _copies(member, min(size, people), id="gen_random_uuid()", patient_id=_id("p"))
    for name, years_ago, size in (
        ("after", 3, WITH_RESULTS),
        ("before", 4, WITH_RESULTS),
        ("first", VISITS - 1, people),
    ):
        tag = tag_named(model.organization_id, TagKind.VISIT, name)
        tagged = ExaminationTag.objects.create(tag=tag, examination=model)
        _copies(tagged, min(size, people), id="gen_random_uuid()", examination_id=_id("e", f"n + {years_ago * people}"))
