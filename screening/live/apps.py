from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_out
from django.db.models.signals import post_save


class Live(AppConfig):
    name = "screening.live"

    def ready(self) -> None:
        """Accounts belong to `patients`, which must not import this app, so signals tell it of their changes."""
        from patients.models import Staff
        from screening.live import tickets

        user_logged_out.connect(tickets.revoke_on_sign_out)
        post_save.connect(tickets.revoke_with_access, Staff)
