"""An organization's protocols, and a live recording's guided test and synchronization state.

`screening.live` works with `Guide` and `PhaseWatch`. They stay in this app, which first held them, because an app's
label is stored.
"""

from functools import cached_property

from django.db import models
from django.utils.translation import gettext_lazy as _
from pydantic import TypeAdapter

from analysis.dynamics.functional import Protocol
from patients.models import Organization
from patients.ownership import Owned
from patients.roles import CLINICAL, Role

PROTOCOL = TypeAdapter(Protocol)


class ClinicProtocol(Owned):
    """A protocol of an organization's own, or its list of contraindications to a built-in one.

    An examination keeps a copy of the protocol that it was made with, so a later change here does not reach it.
    """

    audited_as = _("Protocol of a functional test")
    seen_by = (*CLINICAL, Role.ADMINISTRATOR)

    organization = models.ForeignKey(Organization, models.CASCADE, db_index=False)
    key = models.CharField(max_length=40)
    """A built-in protocol's key, or else this row's id."""
    name = models.CharField(_("Name of the test"), max_length=80)
    stages = models.JSONField(default=list)
    """The stages after the baseline, as the form gave them."""
    contraindications = models.TextField(_("Contraindications"), max_length=3000, help_text=_("One on each line."))
    revision = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["organization", "key"], name="one_protocol_of_a_key")]

    def __str__(self) -> str:
        return f"Protocol {self.id}"


class Guide(models.Model):
    """The course of a functional test during a live recording. Whoever started it found no contraindication."""

    recording = models.OneToOneField("live.LiveRecording", models.CASCADE, primary_key=True, related_name="guide")
    protocol_json = models.JSONField()
    given_s = models.JSONField(default=dict)
    """When the operator ended a stage, by its key, from the start of the recording. The timer ends the others."""
    aborted = models.JSONField(null=True)
    """The reason why the test was stopped, in both languages."""
    stopped_s = models.FloatField(null=True)
    """When it was stopped for that reason, from the start of the recording."""

    def __str__(self) -> str:
        return f"Guide of live recording {self.recording_id}"

    @cached_property
    def protocol(self) -> Protocol:
        return PROTOCOL.validate_python(self.protocol_json)


class PhaseWatch(models.Model):
    """The state of a live recording's causal synchronization.

    It can be worked out again from the chunks, and is deleted with them.
    """

    recording = models.OneToOneField("live.LiveRecording", models.CASCADE, primary_key=True, related_name="phase_watch")
    next_chunk = models.PositiveIntegerField(default=0)
    sample_count = models.PositiveIntegerField(default=0)
    state = models.JSONField(null=True)

    def __str__(self) -> str:
        return f"Phases of live recording {self.recording_id}"
