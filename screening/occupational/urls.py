from django.urls import path

from screening.occupational.views import decision, due, journal

urlpatterns = [
    path("shifts/", journal.journal, name="shift-journal"),
    path("shifts/print/", journal.printable, name="shift-journal-print"),
    path("shifts/due/", due.due, name="periodic-due"),
    path("shifts/due/print/", due.due, {"printed": True}, name="periodic-due-print"),
    path("examinations/<uuid:id>/decision/", decision.decision, name="shift-decision"),
]
