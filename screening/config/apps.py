"""System checks that name what is missing on this machine, and the app that registers them."""

from typing import Any

from django.apps import AppConfig
from django.core import checks
from django.core.checks import CheckMessage, Error, Warning

from screening.config.rendering import PACKAGE_DIR


class Config(AppConfig):
    name = "screening.config"

    def ready(self) -> None:
        checks.register(check_translations)


def check_translations(**kwargs: Any) -> list[CheckMessage]:
    if (PACKAGE_DIR / "locale/ru/LC_MESSAGES/django.mo").exists():
        return []
    return [Warning("The Russian translation is not compiled.", hint="Run ./start.", id="ritmscreen.W001")]


def check_pdf_libraries() -> list[CheckMessage]:
    """Return an error if WeasyPrint cannot load its system libraries.

    Only the commands that may render run this check, because importing WeasyPrint takes seconds.
    """
    try:
        import weasyprint  # noqa: F401
    except OSError as error:
        hint = "On Debian or Ubuntu: sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
        hint += "\nFor macOS and Windows, see docs/installation.md."
        return [Error(f"Conclusions need the Pango library: {error}", hint=hint, id="ritmscreen.E001")]
    return []
