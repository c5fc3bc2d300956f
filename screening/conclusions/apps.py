"""The app's configuration, which registers the conclusion as a kind of signed document."""

from django.apps import AppConfig


class Conclusions(AppConfig):
    name = "screening.conclusions"

    def ready(self) -> None:
        from screening.conclusions.issuing import ConclusionRules
        from screening.conclusions.kinds import RULES, Kind

        RULES[Kind.CONCLUSION] = ConclusionRules()
