"""The app's configuration, which connects the signals that revoke recording tickets."""

from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_out
from django.db.models.signals import post_save


class Live(AppConfig):
    name = "screening.live"

    def ready(self) -> None:
        """Revoke tickets when an account signs out or loses its access.

        Signals are used because accounts belong to `patients`, which must not import this app.
        """
        from patients.models import Staff
        from screening.live import tickets

        user_logged_out.connect(tickets.revoke_on_sign_out)
        post_save.connect(tickets.revoke_on_lost_access, Staff)
