"""A program keeps a patient's id for years, so the id of a card that was merged stands for the card that was kept."""

from screening.history.cards import card_or_404, present_id

__all__ = ["card_or_404", "present_id"]
