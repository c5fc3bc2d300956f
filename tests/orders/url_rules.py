from tests.clinic.url_rules import CLINICAL, Rule
from tests.orders.ordering import order_for


def order(clinic):
    return [order_for(clinic, clinic.register()).id]


RULES = {"orders": Rule(CLINICAL), "order-cancel": Rule(CLINICAL, order)}
