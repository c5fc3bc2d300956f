"""The app's configuration, which looks at an examination's reports again whenever its standing is updated."""

from django.apps import AppConfig


class History(AppConfig):
    name = "screening.history"

    def ready(self) -> None:
        from screening.examinations.standing_rules import standing_updated
        from screening.history.report_queue import review_reports_on

        standing_updated.connect(review_reports_on)
