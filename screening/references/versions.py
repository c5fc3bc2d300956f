"""Adopting and withdrawing a version of a reference, and analysing again what a withdrawn one judged."""

from dataclasses import replace

from django.db import transaction
from django.db.models import Count, Exists, OuterRef, QuerySet
from django.utils import timezone

from analysis.assessment.reference import Reference
from patients.audit import audit
from patients.concurrency import lock_row, revision_token
from patients.models import Action, Organization, Staff
from screening.conclusions.models import Conclusion
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Cause, Examination, ReferenceVersion
from screening.examinations.models.examination import ExaminationQuerySet
from screening.examinations.models.reference import REFERENCE, choose_reference
from screening.references.proposals import EVIDENCE, Proposal

REANALYSED_AT_ONCE = 200


class StaleVersionsError(Exception):
    """Raised when a version has been adopted or withdrawn since the page was opened."""


class AlreadyAdoptedError(Exception):
    """Raised when the same curves already judge these records, as `version`."""

    def __init__(self, version: ReferenceVersion) -> None:
        super().__init__(version)
        self.version = version


def versions_token(staff: Staff) -> str:
    """Return the token that changes whenever the clinic adopts or withdraws a version."""
    counts = ReferenceVersion.objects.visible_to(staff).aggregate(all=Count("id"), gone=Count("withdrawn_at"))
    return revision_token(counts["all"], counts["gone"])


def overlapping(reference: Reference, staff: Staff) -> list[ReferenceVersion]:
    """Return the versions in force, newest first, that match some of the records that this reference does."""
    return [
        version
        for version in ReferenceVersion.objects.visible_to(staff).filter(withdrawn_at=None)
        if (other := version.reference).is_current
        and (other.posture, other.source) == (reference.posture, reference.source)
        and other.youngest <= reference.oldest
        and reference.youngest <= other.oldest
    ]


@transaction.atomic
def adopt(proposal: Proposal, name: str, staff: Staff, seen: str) -> ReferenceVersion:
    """Put the proposal in force as the clinic's next version. `seen` is the `versions_token` of its preview."""
    lock_row(Organization, staff.organization_id, no_key=True)
    for newest in overlapping(proposal.reference, staff)[:1]:
        if replace(proposal.reference, name=newest.reference.name, version=newest.number) == newest.reference:
            raise AlreadyAdoptedError(newest)
    if seen != versions_token(staff):
        raise StaleVersionsError
    number = ReferenceVersion.objects.visible_to(staff).count() + 1
    version = ReferenceVersion.objects.create(
        organization_id=staff.organization_id,
        number=number,
        reference_json=REFERENCE.dump_python(replace(proposal.reference, name=name, version=number), mode="json"),
        evidence_json=proposal.evidence and EVIDENCE.dump_python(proposal.evidence, mode="json"),
        is_imported=proposal.is_imported,
        adopted_by=staff,
    )
    audit(staff, Action.IMPORTED if proposal.is_imported else Action.CREATED, version)
    return version


@transaction.atomic
def withdraw(version: ReferenceVersion, staff: Staff, reason: str) -> None:
    """Stop choosing the version for new examinations. Those that it has judged stay as they are."""
    lock_row(Organization, staff.organization_id, no_key=True)
    row = ReferenceVersion.objects.filter(id=version.id, withdrawn_at=None)
    if not row.update(withdrawn_at=timezone.now(), withdrawn_by=staff, withdrawn_because=reason):
        raise StaleVersionsError
    audit(staff, Action.REVOKED, version)


def judged_by(version: ReferenceVersion) -> ExaminationQuerySet:
    """Return the examinations in force whose latest analysis has this version in its recipe."""
    examinations = Examination.objects.filter(organization=version.organization_id).in_force()
    return examinations.filter(current__recipe_json__reference__version=version.number)


def unsettled(version: ReferenceVersion) -> QuerySet[Examination]:
    """Return those of `judged_by` that have neither a signed conclusion nor a decision."""
    signed = Conclusion.objects.main().filter(examination=OuterRef("pk"), signed_at__isnull=False)
    return judged_by(version).filter(~Exists(signed), decisions=None)


def reanalyze_unsettled(version: ReferenceVersion, staff: Staff) -> int:
    """Queue up to `REANALYSED_AT_ONCE` unsettled examinations under the norms in force, and return how many.

    The analyses have no author, so a finding that one of them lowers waits for a physician's review.
    """
    count = 0
    for id in list(unsettled(version).values_list("id", flat=True)[:REANALYSED_AT_ONCE]):
        with transaction.atomic():
            if lock_row(Examination, id) and (examination := unsettled(version).filter(id=id).first()):
                reference = choose_reference(examination, examination.analysis.recipe, anew=True)
                request_analysis(examination, Cause.REPEATED, None, reference=reference)
                audit(staff, Action.CHANGED, examination)
                count += 1
    return count
