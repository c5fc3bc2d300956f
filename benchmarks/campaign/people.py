"""The names, telephones and identifiers of the million's people, and searches for them."""

import random
from collections.abc import Callable

from django.db import connection

from patients.models import Patient
from patients.models.patient import SEARCH_FIELDS

SYLLABLES = "ба ве го ду же зи ка ло ми не по ру са те фи ха це чу ша юр".split()  # noqa: SIM905
LATIN = "ba ve go du zhe zi ka lo mi ne po ru sa te fi kha tse chu sha yur".split()  # noqa: SIM905
SURNAMES = {"Зуев": "Zuyev", "Журавлёв": "Zhuravlyov", "Иванов": "Ivanov"}
"""One person in a hundred has one of these. The others' are three syllables."""
GIVEN = ("Сергей", "Андрей", "Николай", "Пётр", "Дмитрий", "Юрий", "Олег")
PATRONYMICS = ("Николаевич", "Сергеевич", "Петрович", "Ильич", "Олегович", "Юрьевич", "Львович", "Фомич", "Кузьмич")
COLUMNS = ("last_name", "first_name", "middle_name", "personnel_number", "phone", *SEARCH_FIELDS)
IDENTIFIERS = {"snils": 10_000_000_000, "policy": 7_700_000_000_000_000}
"""Each system's first number. A person's is `STEP` times their own further on, and has no true checksum."""
STEP = 7919


def _phone(number: int) -> str:
    digits = f"{number * STEP:09}"
    return f"+7 9{digits[:2]} {digits[2:5]}-{digits[5:7]}-{digits[7:]}"


def card_columns(people: int) -> dict[str, str]:
    """Return SQL over a copy's number `n` for each of `COLUMNS`, which the card's own code has filled."""
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE TEMPORARY TABLE card (number int PRIMARY KEY, {' text, '.join(COLUMNS)} text)")
        with cursor.copy("COPY card FROM STDIN") as copy:
            for n in range(people):
                made_up = "".join(SYLLABLES[n // 20**power % 20] for power in range(3)).capitalize()
                card = Patient(
                    last_name=list(SURNAMES)[n % len(SURNAMES)] if n % 101 == 0 else made_up,
                    first_name=GIVEN[n % len(GIVEN)],
                    middle_name=PATRONYMICS[n // 11 % len(PATRONYMICS)],
                    personnel_number=f"P{n}",
                    phone=_phone(n),
                )
                card.fill_search_text()
                copy.write_row([n, *(getattr(card, name) for name in COLUMNS)])
    return {name: f"(SELECT card.{name} FROM card WHERE card.number = n)" for name in COLUMNS}


def searches(chance: random.Random, people: int) -> dict[str, Callable[[], str]]:
    """Each kind of search, as a function that draws a query."""

    def surname(syllables: list[str], real: list[str]) -> str:
        return chance.choice([chance.choice(real), "".join(chance.choices(syllables, k=3)).capitalize()])

    return {
        "name": lambda: "".join(chance.choices(SYLLABLES, k=chance.randint(1, 3))),
        "initials": lambda: f"{surname(SYLLABLES, list(SURNAMES))} {chance.choice(GIVEN)[0]}.Н.",
        "Latin": lambda: surname(LATIN, list(SURNAMES.values())),
        "identifier": lambda: str(chance.choice(list(IDENTIFIERS.values())) + STEP * chance.randrange(people)),
        "telephone": lambda: _phone(chance.randrange(people))[chance.choice([0, -5]) :],
    }
