"""The model of a saved view of the table."""

from django.db import models
from django.db.models import Q
from django.http import QueryDict
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from patients.models import Patient, Staff
from patients.models.extra_fields import FieldKind
from patients.ownership import Owned
from patients.text_folding import fold
from screening.table.extra_columns import extra_columns, person_lookup, rows_of_field, table_fields
from screening.table.extra_filters import PREFIX, ExtraFilter, Part, extra_filters


class SavedView(Owned):
    """A user's filters, columns and order under a name. It holds no examinations, and shows those of today."""

    audited_as = _("Saved view")
    owner = "staff__organization"

    staff = models.ForeignKey(Staff, models.CASCADE, related_name="saved_views", db_index=False)
    name = models.CharField(_("Name"), max_length=60)
    folded_name = models.TextField(editable=False)
    query = models.TextField()

    class Meta:
        ordering = ["folded_name"]
        constraints = [models.UniqueConstraint(fields=["staff", "folded_name"], name="one_view_of_a_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{reverse('examinations')}?{self.query}"

    @classmethod
    def forget_person(cls, patient: Patient) -> None:
        """Delete the views that select this person by card or by search, or that have their last name in them.

        A view also goes if it filters an extra field by words or a date that find this person and nobody else.
        """
        merged = list(patient.merged_cards.all())
        cards = {str(card.id) for card in (patient, *merged)}
        former = [change["was"] for change in patient.changes if change["fact"] == "name"]
        names = [fold(name) for name in (patient.full_name, *former, *(card.full_name for card in merged)) if name]
        known = " ".join([patient.search_text, *names, *(fold(card.personnel_number) for card in merged)])
        # Without its last two letters a Russian name matches in any grammatical case.
        stems = tuple(last[: max(4, len(last) - 2)] for last in (name.split()[0] for name in names))
        filters = extra_filters(extra_columns(table_fields(patient.organization_id), ()))
        for view in cls.objects.filter(staff__organization=patient.organization_id):
            query = QueryDict(view.query)
            searched = [word.strip(".,") for word in fold(query.get("q", "")).split()]
            by_search = Patient.objects.filter(id=patient.id).matching(query.get("q", ""))
            is_found = bool(searched) and (all(word in known for word in searched) or by_search.exists())
            typed = [(name, one) for name, values in query.lists() if name.startswith(PREFIX) for one in values]
            words = (
                *searched,
                *view.folded_name.split(),
                *(word for _name, one in typed for word in fold(one).split()),
            )
            is_named = any(word.lstrip("(«\"'").startswith(stems) for word in words)
            is_theirs = any(name in filters and _finds_only(patient, filters[name], one) for name, one in typed)
            if is_found or is_named or is_theirs or query.get("person") in cards:
                view.delete()


def _finds_only(patient: Patient, extra: ExtraFilter, typed: str) -> bool:
    """Return whether a filter's words or date are in this person's records, or once were, and in nobody else's."""
    is_day = extra.field.kind == FieldKind.DATE and extra.part != Part.STATE
    if not (is_day or extra.is_personal(typed)):
        return False
    asked = Q(folded=typed) if is_day else extra.on_rows([typed] if extra.part == Part.CHOSEN else typed)
    rows, theirs = rows_of_field(extra.field).filter(asked), Q((person_lookup(extra.field), patient))
    was_theirs = any(fold(typed) in fold(str(change["was"])) for change in patient.changes)
    return (was_theirs or rows.filter(theirs).exists()) and not rows.exclude(theirs).exists()
