from django.apps import AppConfig, apps
from django.core import checks
from django.db.models.signals import post_migrate

from screening.config.checks import translations_are_compiled


class Config(AppConfig):
    name = "screening.config"

    def ready(self) -> None:
        from patients.cards import card_changed
        from screening.examinations.analyses import follow_card
        from screening.examinations.settling import settled
        from screening.review.follow_up import match_standing

        checks.register(translations_are_compiled)
        card_changed.connect(follow_card)
        settled.connect(match_standing)
        post_migrate.connect(_finish_upgrade, sender=apps.get_app_config("examinations"))


def _finish_upgrade(**_signal: object) -> None:
    """Work out standings with the present code, which needs the whole present schema and so cannot be a migration."""
    from screening.examinations.settling import settle_upgraded
    from screening.operations.schema import is_behind

    if not is_behind():
        settle_upgraded()
