"""`ritmscreen reanalyze`: analyse stored examinations again under the current algorithm and norms."""

from argparse import ArgumentParser, Namespace

from django.conf import settings
from tqdm import tqdm

from analysis.assessment import NORMS_VERSION
from analysis.pipeline import ALGORITHM_VERSION
from patients.text_folding import fold
from screening.cli import RefusalError
from screening.cli.django_setup import open_database


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--organization", metavar="ORG", help="only this organization's examinations")
    parser.add_argument("--dry-run", action="store_true", help="count them and change nothing")
    parser.epilog = "Users' edits are kept. Signed conclusions, and the analyses that they rest on, do not change."


def run(arguments: Namespace) -> int:
    open_database()
    from patients.models import Organization
    from screening.examinations.analyses import needing_reanalysis, reanalyze
    from screening.jobs.queues import in_bulk
    from screening.jobs.sweep import run_queued_jobs

    outdated = needing_reanalysis()
    if arguments.organization:
        organization = Organization.objects.filter(folded_name=fold(arguments.organization)).first()
        if not organization:
            raise RefusalError(f"There is no organization named {arguments.organization}.")
        outdated = outdated.filter(organization=organization)
    ids = list(outdated.values_list("id", flat=True))
    print(f"Examinations not yet under algorithm {ALGORITHM_VERSION} and norms {NORMS_VERSION}: {len(ids)}.")
    if arguments.dry_run or not ids:
        return 0
    for id in tqdm(ids, unit="examination", disable=None):
        with in_bulk():
            reanalyze(id)
        if settings.EMBEDDED_WORKER:
            run_queued_jobs()
    print("Analysed again." if settings.EMBEDDED_WORKER else "Queued for the workers.")
    return 0
