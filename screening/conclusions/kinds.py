"""The kinds of signed document. They share one table, one way to be signed and one verification."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from django.db import models
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from screening.conclusions.models import Conclusion


class Kind(models.TextChoices):
    CONCLUSION = "conclusion", _("Conclusion")
    COURSE = "course", _("Report on a course of treatment")


class KindRules(ABC):
    """What sets one kind of document apart. `render` is also given translations, and the other methods never are."""

    preview_template: str
    """The template that shows a `document` on the signing page."""

    @abstractmethod
    def render(self, document: "Conclusion") -> bytes:
        """Render the unsigned PDF, from the document's own `particulars`."""

    @abstractmethod
    def obstacle(self, draft: "Conclusion") -> str:
        """Return the reason why the draft is out of date and cannot be signed, or an empty string."""

    @abstractmethod
    def changes(self, document: "Conclusion") -> tuple[str, ...]:
        """Return what has changed of the facts that a signed document rests on. `fact_names` words them."""

    @abstractmethod
    def page_url(self, document: "Conclusion") -> str:
        """Return the address of the page that lists the document."""

    @abstractmethod
    def edit_url(self, draft: "Conclusion") -> str:
        """Return the address of the form that prepares the draft anew."""

    def is_withdrawn(self, document: "Conclusion") -> bool:
        """Return whether the document is void for a reason beyond its own examination and key."""
        return False

    def successor(self, document: "Conclusion") -> "Conclusion | None":
        """Return the signed document that supersedes this one, for a kind that does not use `supersedes`."""
        return None


RULES: dict[str, str] = {
    Kind.CONCLUSION: "screening.conclusions.issuing.ConclusionRules",
    Kind.COURSE: "screening.history.reports.ReportRules",
}
"""The rules of each kind, by dotted path: they need the libraries that sign, which most commands need not load."""


def rules_of(kind: str) -> KindRules:
    rules: KindRules = import_string(RULES[kind])()
    return rules
