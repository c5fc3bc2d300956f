"""The app's configuration, which updates orders whenever examinations come or change."""

from django.apps import AppConfig


class Orders(AppConfig):
    name = "screening.orders"

    def ready(self) -> None:
        from screening.examinations.models.examination import examinations_saved
        from screening.examinations.standing_rules import standing_updated
        from screening.orders.fulfilment import update_orders_of_examination, update_orders_of_new

        standing_updated.connect(update_orders_of_examination)
        examinations_saved.connect(update_orders_of_new)
