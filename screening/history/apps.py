"""The app's configuration, which registers the report on a course as a kind of signed document."""

from django.apps import AppConfig


class History(AppConfig):
    name = "screening.history"

    def ready(self) -> None:
        from screening.conclusions.kinds import RULES, Kind
        from screening.examinations.standing_rules import standing_updated
        from screening.history.reports import ReportRules, review_reports_on

        RULES[Kind.COURSE] = ReportRules()
        standing_updated.connect(review_reports_on)
