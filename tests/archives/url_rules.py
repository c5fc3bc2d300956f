from patients.roles import Role
from tests.archives.importing import send
from tests.clinic.clinic import rr_file
from tests.clinic.url_rules import CLINICAL, Rule


def sent(clinic):
    return send(clinic, {"1001_after.txt": rr_file()}, pattern="{number}_{visit}")[0]


def archive(clinic):
    return [sent(clinic).id]


RULES = {
    "archives": Rule(CLINICAL),
    "archive-findings": Rule(CLINICAL),
    "archive": Rule(CLINICAL, archive),
    "archive-progress": Rule(CLINICAL, archive),
    "archive-manifest": Rule(CLINICAL, archive),
    **{f"archive-{name}": Rule(CLINICAL, archive, "post") for name in ("start", "files", "reading", "people", "dates")},
    "archive-discard": Rule(CLINICAL, archive, "post"),
    "archive-undo": Rule((Role.PHYSICIAN,), archive),
    "archive-person": Rule(CLINICAL, lambda clinic: [sent(clinic).rows.get().id]),
    "archive-reader": Rule(CLINICAL, lambda clinic: [sent(clinic).files.get().id], "post"),
    "examination-to-queue": Rule(CLINICAL, lambda clinic: [clinic.examine().id], "post"),
}
