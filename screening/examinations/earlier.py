"""A person's last examination that a new one may be compared with."""

from django.utils import timezone

from analysis.indices import RESTING
from screening.examinations.models import Examination
from screening.report.change import Earlier


def last_comparable(examination: Examination) -> Earlier | None:
    """Both must have a PARS, and so five resting minutes, and share their purpose, posture and source of beats."""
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
    if not earlier or not (then := earlier.analysis.result):
        return None
    on_same_scale = then["pars"][result["pars"]["scale"]]
    return Earlier(
        day=timezone.localdate(earlier.recorded_at),
        score=on_same_scale and on_same_scale["score"],
        indices={index.key: then["indices"].get(index.key) for index in RESTING if index.main},
    )
