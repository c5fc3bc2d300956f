"""Connects the follow-up list to the examinations' standings."""

from django.apps import AppConfig


class Review(AppConfig):
    name = "screening.review"

    def ready(self) -> None:
        from screening.examinations.standing_rules import standing_updated
        from screening.review.follow_up import update_follow_up

        standing_updated.connect(update_follow_up)
