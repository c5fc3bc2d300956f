"""Finding the previous examination to compare with, and checking that a printed comparison still holds."""

from django.utils import timezone

from analysis.indices import RESTING
from screening.examinations.models import Analysis, Examination
from screening.report.change import PreviousResult


def last_comparable(examination: Examination) -> PreviousResult | None:
    """Return the result of the person's latest earlier examination that is comparable with this one, if any.

    Both must have a PARS, and so five resting minutes, and share their purpose, posture and source of beats.
    """
    result = examination.analysis.result
    if not result or not result["pars"]:
        return None
    in_force = examination.patient.examinations.in_force()
    earlier = in_force.filter(
        recorded_at__lt=examination.recorded_at,
        purpose=examination.purpose,
        posture=examination.posture,
        simulated=examination.simulated,
        current__score__isnull=False,
        current__result__record__source=result["record"]["source"],
    ).first()
    if not earlier or not (then := earlier.analysis.result) or not then["pars"]:
        return None
    on_same_scale = then["pars"][result["pars"]["scale"]]
    return PreviousResult(
        day=timezone.localdate(earlier.recorded_at),
        score=on_same_scale["score"] if on_same_scale else None,
        indices={index.key: then["indices"].get(index.key) for index in RESTING if index.main},
    )


def is_misfiled(printed: PreviousResult | None, examination: Examination) -> bool:
    """Return whether the record that a conclusion is compared with has been annulled, moved or dated anew.

    It is known by its printed figures. One that was erased, edited or analysed again leaves the comparison true.
    """
    if not printed or (hr := printed.indices.get("hr")) is None:
        return False
    others = Examination.objects.exclude(id=examination.id).order_by().values("id")
    ever_theirs = others.filter(patient=examination.patient_id).union(
        others.filter(moves__taken_from=examination.patient_id)
    )
    alike = Analysis.objects.filter(
        examination__in=ever_theirs, result__indices__hr__gt=hr - 0.001, result__indices__hr__lt=hr + 0.001
    )
    ids = [
        id
        for id, then in alike.values_list("examination", "result__indices")
        if printed.indices.items() <= then.items()
    ]
    return bool(ids) and not any(
        record.patient_id == examination.patient_id
        and (not record.revision or timezone.localdate(record.recorded_at) == printed.day)
        for record in Examination.objects.in_force().filter(id__in=ids)
    )
