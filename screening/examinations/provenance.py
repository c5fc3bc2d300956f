"""Who has had a hand in an analysis."""

from dataclasses import dataclass

from screening.examinations.models import Analysis, Cause


@dataclass(frozen=True)
class Provenance:
    edited_by: tuple[str, ...] = ()
    overruled_by: str = ""
    overruled_because: str = ""


def provenance(analysis: Analysis) -> Provenance:
    """The people whose corrections, or whose word on the rhythm, are still in force in this analysis."""
    if not (analysis.recipe.corrections or analysis.recipe.sinus_confirmed):
        return Provenance()
    editors: list[str] = []
    overruled_by = overruled_because = ""
    chain = analysis.examination.analyses.filter(number__lte=analysis.number)
    for step in chain.select_related("author").defer("result", "packed_marks"):
        if step.cause == Cause.EDITED:
            editors = [*editors, str(step.author)] if step.recipe.corrections else []
        elif step.cause == Cause.OVERRULED and analysis.recipe.sinus_confirmed:
            overruled_by, overruled_because = str(step.author), "" if step.was_for_another_person else step.reason
    return Provenance(tuple(dict.fromkeys(editors)), overruled_by, overruled_because)
