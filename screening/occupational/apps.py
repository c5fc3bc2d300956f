"""The app's configuration, which tells the journal when one of its checks changes."""

from django.apps import AppConfig


class Occupational(AppConfig):
    name = "screening.occupational"

    def ready(self) -> None:
        from screening.examinations.correcting import unusual_values_corrected
        from screening.examinations.standing_rules import standing_updated
        from screening.occupational.corrected_values import keep_corrected_values
        from screening.occupational.journal_changes import note_change

        standing_updated.connect(note_change)
        unusual_values_corrected.connect(keep_corrected_values)
