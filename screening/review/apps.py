"""The app's configuration, which updates an examination's follow-up whenever its standing is updated."""

from django.apps import AppConfig


class Review(AppConfig):
    name = "screening.review"

    def ready(self) -> None:
        from screening.examinations.standing_rules import standing_updated
        from screening.review.follow_up import update_follow_up

        standing_updated.connect(update_follow_up)
