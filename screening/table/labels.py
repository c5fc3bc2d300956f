"""The words for the codes that both a filter and a column have."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

SENSORS = {"ecg": _("ECG"), "ppg": _("Pulse wave"), "intervals": _("Ready intervals")}
ZONE_LABELS = {"green": _("Green zone"), "yellow": _("Yellow zone"), "red": _("Red zone")}
URGENCIES = {
    "alert": _("Alert"),
    "rhythm": _("Check the rhythm"),
    "red": pgettext_lazy("urgency", "Red"),
    "yellow": pgettext_lazy("urgency", "Yellow"),
    "other": pgettext_lazy("urgency", "Other"),
    "green": pgettext_lazy("urgency", "Green"),
}
"""The label of each `Urgency`, by its name in lower case."""
