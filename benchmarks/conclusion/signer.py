"""Sign one conclusion for each line of input, and print the processor seconds that it took.

It is run against either checkout, so it calls only what the tests of every release have.
"""

import importlib
import sys
import time
from itertools import count

import django
from django.conf import settings
from django.db import connection

TEXT = "Жалоб нет. ЭКГ покоя в норме. К работе допущен без ограничений. Повторить обследование через месяц."
REASON = "Запись после ночной смены; при осмотре отклонений нет."
BODY = {"systolic_mmhg": 120, "diastolic_mmhg": 80, "height_cm": 180, "weight_kg": 80, "posture": "seated"}
ZONES = ("green", "yellow", "red")


def main(*, with_letterhead: bool) -> None:
    django.setup()
    settings.PUBLIC_URL = "https://clinic.example"
    connection.creation.create_test_db(verbosity=0, serialize=False)
    tests = importlib.import_module("tests.clinic.clinic")
    clinic = tests.Clinic("Городская больница")
    physician, identity = clinic.staff["physician"], tests.unlock(clinic.key, tests.PASSPHRASE)
    if with_letterhead:
        papers = importlib.import_module("tests.stationery.papers")
        papers.give_letterhead(clinic)
    for number in count():
        if not sys.stdin.readline():
            return
        patient = clinic.register(language="ru")
        clinic.examine(patient, tests.rr_file(seed=2 * number), **BODY)
        examination = clinic.examine(patient, tests.rr_file(ZONES[number % 3], seed=2 * number + 1), **BODY)
        # Every other conclusion with a letterhead has a class, so that both layouts count.
        has_class = with_letterhead and number % 2
        own_class = {"final_class": ZONES[(number + 1) % 3], "class_reason": REASON} if has_class else {}
        started = time.process_time()
        conclusion = tests.settled(tests.issuing.prepare(examination, physician, TEXT, **own_class))
        tests.issuing.sign(conclusion, clinic.key, identity)
        cpu_s = time.process_time() - started
        assert tests.settled(conclusion).signed_at
        print(cpu_s, flush=True)


if __name__ == "__main__":
    main(with_letterhead="--letterhead" in sys.argv)
