"""A clinic's letterhead, its logos and its advice for each class."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from patients.models import Organization
from patients.ownership import Owned
from patients.roles import Role

MAX_ADVICE_LENGTH = 400
"""Characters in one language, limited by the room on a conclusion's first page."""
MAX_RETURN_MONTHS = 60
_MONTHS = [MinValueValidator(1), MaxValueValidator(MAX_RETURN_MONTHS)]


class Logo(Owned):
    """A logo as a small JPEG. A trigger refuses any change, and a replaced one stays for the documents that name it."""

    seen_by = (Role.ADMINISTRATOR,)

    organization = models.ForeignKey(Organization, models.PROTECT)
    jpeg = models.BinaryField()

    def __str__(self) -> str:
        return f"Logo {self.id}"


class ClinicLetterhead(Owned):
    audited_as = _("Letterhead")
    seen_by = (Role.ADMINISTRATOR,)

    organization = models.OneToOneField(Organization, models.PROTECT)
    name_ru = models.CharField(_("Full name of the clinic"), max_length=300, blank=True)
    name_en = models.CharField(_("Full name in English"), max_length=300, blank=True)
    address_ru = models.CharField(_("Address of the clinic"), max_length=200, blank=True)
    address_en = models.CharField(_("Address in English"), max_length=200, blank=True)
    licence_ru = models.CharField(_("Licence"), max_length=200, blank=True)
    licence_en = models.CharField(_("Licence in English"), max_length=200, blank=True)
    telephone = models.CharField(_("Telephone"), max_length=60, blank=True)
    logo = models.ForeignKey(Logo, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Letterhead of organization {self.organization_id}"


class ClinicAdvice(Owned):
    """The advice for each class, and the months until the next examination. An empty text means the standard one."""

    audited_as = _("Advice for each class")
    seen_by = (Role.PHYSICIAN, Role.ADMINISTRATOR)

    organization = models.OneToOneField(Organization, models.PROTECT)
    green_ru = models.CharField(_("In Russian"), max_length=MAX_ADVICE_LENGTH, blank=True)
    green_en = models.CharField(_("In English"), max_length=MAX_ADVICE_LENGTH, blank=True)
    green_months = models.PositiveSmallIntegerField(
        _("Come back in, months"), null=True, blank=True, validators=_MONTHS
    )
    yellow_ru = models.CharField(_("In Russian"), max_length=MAX_ADVICE_LENGTH, blank=True)
    yellow_en = models.CharField(_("In English"), max_length=MAX_ADVICE_LENGTH, blank=True)
    yellow_months = models.PositiveSmallIntegerField(
        _("Come back in, months"), null=True, blank=True, validators=_MONTHS
    )
    red_ru = models.CharField(_("In Russian"), max_length=MAX_ADVICE_LENGTH, blank=True)
    red_en = models.CharField(_("In English"), max_length=MAX_ADVICE_LENGTH, blank=True)
    red_months = models.PositiveSmallIntegerField(_("Come back in, months"), null=True, blank=True, validators=_MONTHS)

    def __str__(self) -> str:
        return f"Advice of organization {self.organization_id}"
