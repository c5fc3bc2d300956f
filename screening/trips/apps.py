"""The app's configuration, which puts each person who is registered on a field laptop on its roster."""

from django.apps import AppConfig
from django.db.models.signals import post_save


class Trips(AppConfig):
    name = "screening.trips"

    def ready(self) -> None:
        from patients.models import Patient
        from screening.trips.field_rules import enrol_latecomer

        post_save.connect(enrol_latecomer, Patient)
