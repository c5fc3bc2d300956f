"""The app's configuration, which connects two signals: a changed card, and the end of an upgrade."""

from django.apps import AppConfig
from django.db.models.signals import post_migrate


class Examinations(AppConfig):
    name = "screening.examinations"

    def ready(self) -> None:
        from patients.cards import card_changed
        from screening.examinations.analyses import apply_card_change

        card_changed.connect(apply_card_change)
        post_migrate.connect(_finish_upgrade, sender=self)


def _finish_upgrade(**_signal: object) -> None:
    """Work out standings with the present code, which needs the whole present schema and so cannot be a migration."""
    from screening.examinations.standing_rules import fill_missing_standings
    from screening.operations.schema import has_unapplied_migrations

    if not has_unapplied_migrations():
        fill_missing_standings()
