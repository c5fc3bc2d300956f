"""A depot's checks that are made on a field laptop, and their numbers at the clinic."""

from screening.campaigns.models import Entry
from screening.occupational.models import Decision
from tests.clinic.clinic import settled
from tests.occupational.shifts import decided, driver, open_depot, printed_rows
from tests.promises.tabs import page


def test_a_check_without_a_record_returns_with_its_values_and_takes_a_free_number(trips, clinic):
    person = driver(open_depot(clinic), "Away")
    Entry.objects.create(campaign=trips.campaign, patient=person)
    with trips.send() as laptop:
        page(laptop.clinic.operator, "shift-without-record", person).press("Not admitted", x_breath_alcohol="0.4")
        decision = Decision.objects.get()
        assert decision.journal_number == 1
        page(laptop.clinic.operator, "examination", settled(decision.examination)).press(
            "Not admitted", x_breath_alcohol="0.5"
        )
    decided(clinic, driver(clinic, "Home"))
    trips.merge(laptop)
    found = [(row["№"], row["Full name"].split()[0], row["Breath alcohol"]) for row in printed_rows(clinic)]
    assert found == [("1", "Home", "0 mg/L"), ("2", "Away", "0.4 mg/L ! 0.5 mg/L")]
