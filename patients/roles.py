"""The roles that a staff account can hold."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    OPERATOR = "operator", _("Operator")
    PHYSICIAN = "physician", _("Physician")
    ADMINISTRATOR = "administrator", _("Administrator")
    VIEWER = "viewer", _("Employer's viewer")


CLINICAL = (Role.OPERATOR, Role.PHYSICIAN)
"""The roles that may see a person's data."""
