"""Write `clinic.backup`: a simulated clinic with the faults that 0.1.0 allowed. Each card is named for its case.

Run it in a checkout of 25d66b8, with an empty RITMSCREEN_DATA_DIR: python write_clinic.py OUT
"""

import os
import sys
from datetime import date, datetime, timedelta
from unittest.mock import patch

from screening.cli.project import open_database


def fill():
    import weasyprint
    from django.utils import timezone

    from analysis.dynamics.functional import PROTOCOLS, Trial
    from analysis.indices.options import Options
    from analysis.record import Mark
    from analysis.simulation import simulate_day, simulate_fibrillation
    from patients.models import Patient
    from screening.conclusions import issuing
    from screening.conclusions.keys import issue_key, revoke_key, unlock
    from screening.dynamics.guiding import REASONS
    from screening.examinations.analyses import request_analysis
    from screening.examinations.models import Cause, Examination
    from screening.examinations.recipe import Corrections, UserMark
    from screening.occupational.deciding import decide
    from screening.occupational.judging import ShiftCheck
    from screening.review import batches
    from screening.review.moving import move
    from tests.clinic.clinic import PASSPHRASE, Clinic, as_file, rr_file, settled

    blank = weasyprint.HTML(string="<p>Simulated</p>").write_pdf()
    issuing.render_pdf = lambda *parts: blank
    clinic = Clinic("Simulated clinic")
    nurse, doctor, long_ago = clinic.staff["operator"], clinic.staff["physician"], timezone.now() - timedelta(days=400)

    def examine(name, content=None, **details):
        card = Patient.objects.filter(last_name=name).first() or clinic.register(name, employer=clinic.employer)
        return clinic.examine(card, content, **{"recorded_at": long_ago} | details)

    def signed(name, content=None, text="", **details):
        clinic.sign(examination := examine(name, content, **details), text)
        return settled(examination)

    def again(examination, cause, author, **changes):
        request_analysis(settled(examination), cause, author, **changes)
        return settled(examination)

    def decided(name, content=None, outcome="admitted", note="", purpose="pre_shift"):
        check = examine(name, content or rr_file(duration_s=70), purpose=purpose, posture="seated")
        check.systolic_mmhg, check.diastolic_mmhg = 120, 80
        decide(ShiftCheck(check), nurse, outcome, note)
        return settled(check)

    def change(row, **fields):
        type(row).objects.filter(id=row.id).update(revision=settled(row).revision + 1, **fields)

    def moved(examination, name):
        right = clinic.register(name)
        move(settled(examination), right, doctor, "Reason that names a person", str(settled(examination).current_id))

    signed("Green"), signed("Yellow", rr_file("yellow")), examine("Unsigned", rr_file("red"))
    again(signed("Option"), Cause.OPTIONS, nurse, options=Options(on_request=True))
    change(signed("Married").patient, middle_name="Another")
    change(signed("Complaint"), complaints="Chest pain")
    change(signed("Reborn").patient, birth_date=date(1950, 1, 1))
    examine("Repeated", rr_file(duration_s=70)), signed("Repeated")

    calm = [float(value) for value in rr_file().split()]
    run, start_s = as_file([*calm[:30], 510, 490, 500, 505, 1300, *calm[30:]]), sum(calm[:30]) / 1000
    dismissed = Corrections(marks=(UserMark(start_s, start_s + 3.305, Mark.ARTEFACT),))
    again(examine("Lowered", run), Cause.EDITED, nurse, corrections=dismissed)
    clinic.sign(again(examine("LoweredSigned", run), Cause.EDITED, nurse, corrections=dismissed))
    corrected = again(examine("Corrected", run), Cause.EDITED, doctor, corrections=dismissed)
    with patch("screening.examinations.analyses._urgency", return_value=3):
        clinic.sign(again(corrected, Cause.REPEATED, doctor))
    clinic.sign(again(corrected, Cause.EDITED, doctor, corrections=Corrections()), reason="A real run")

    day = simulate_day(hr=55, vlf=40, lf=20, hf=10, recorded_at=datetime(2026, 1, 1, 9), duration_s=20 * 3600)  # noqa: DTZ001
    signed("Day", as_file(1100 + (day.intervals - day.intervals.mean()) * 33 / day.intervals.std()))
    trial = Trial(PROTOCOLS["orthostatic"], {}, REASONS["dizziness"])
    again(examine("Faint"), Cause.STAGES, nurse, trial=trial)

    clinic.prepare(drafted := examine("DraftedFor"), "Words about another person")
    moved(drafted, "DraftMoved")
    moved(signed("SignedFor", text="Words about another person"), "SignedMoved")
    moved(decided("DecidedFor", outcome="not_admitted", note="Words about another person"), "CheckMoved")
    decided("Admitted"), examine("Undecided", rr_file(duration_s=70), purpose="pre_shift")
    change(decided("LateComplaint"), complaints="Chest pain")
    decided("Referred", outcome="referred", purpose="post_shift")
    for seed in range(3):
        decided("Irregular", as_file(simulate_fibrillation(hr=90, duration_s=70, seed=seed).intervals))

    waiting = examine("Batched")
    batches.prepare(doctor, {waiting.current_id: 0}, "Text of the batch")
    late, identity = clinic.prepare(examine("Revoked")), unlock(clinic.key, PASSPHRASE)
    revoke_key(clinic.key, doctor)
    issuing.sign(late, clinic.key, identity)
    issue_key(doctor, PASSPHRASE)
    assert Examination.objects.filter(current__status="done").count() == Examination.objects.count()


if __name__ == "__main__":
    open_database()
    from screening.conclusions import vault
    from screening.operations.backup import archive
    from tests.operations.commands import PASSPHRASE, ritmscreen

    vault.COST_LOG2 = archive.COST_LOG2 = 4
    os.environ["RITMSCREEN_BACKUP_PASSPHRASE"] = PASSPHRASE
    fill()
    print(ritmscreen("backup", sys.argv[1]))
