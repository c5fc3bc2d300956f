"""The app's configuration, which writes the feed whenever a standing is stored or a person is erased."""

from django.apps import AppConfig


class Api(AppConfig):
    name = "screening.api"

    def ready(self) -> None:
        from screening.api.feed import note_changes, note_erasure
        from screening.examinations.standing_rules import standing_updated
        from screening.personal_data.personal_rows import rows_erased

        standing_updated.connect(note_changes)
        rows_erased.connect(note_erasure)
