from django.urls import path

from screening.occupational.views import decision, due, journal, signing

urlpatterns = [
    path("shifts/", journal.journal, name="shift-journal"),
    path("shifts/print/", journal.printable, name="shift-journal-print"),
    path("shifts/journal.pdf", journal.pdf, name="shift-journal-pdf"),
    path("shifts/journal.xlsx", journal.spreadsheet, name="shift-journal-xlsx"),
    path("shifts/sign/", signing.sign, name="shift-journal-sign"),
    path("shifts/signed/", signing.signed_files, name="shift-journal-signatures"),
    path("shifts/signed/<uuid:id>.pdf", signing.signed_pdf, name="shift-journal-signed"),
    path("shifts/due/", due.due, name="periodic-due"),
    path("shifts/due/print/", due.due, {"printed": True}, name="periodic-due-print"),
    path("examinations/<uuid:id>/decision/", decision.decision, name="shift-decision"),
    path("examinations/<uuid:id>/slip.pdf", decision.slip, name="shift-slip"),
    path("patients/<uuid:id>/check/", decision.without_record, name="shift-without-record"),
]
