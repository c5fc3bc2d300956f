"""The app's configuration, which has a signed journal compared anew whenever one of its checks changes."""

from django.apps import AppConfig


class Occupational(AppConfig):
    name = "screening.occupational"

    def ready(self) -> None:
        from screening.examinations.standing_rules import standing_updated
        from screening.occupational.journal_changes import note_change

        standing_updated.connect(note_change)
