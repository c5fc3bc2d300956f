from django.apps import AppConfig
from django.core import checks

from screening.config.checks import translations_are_compiled


class Config(AppConfig):
    name = "screening.config"

    def ready(self) -> None:
        checks.register(translations_are_compiled)
