from django.urls import path

from screening.orders import views

urlpatterns = [
    path("orders/", views.worklist, name="orders"),
    path("orders/<uuid:id>/cancel/", views.cancel, name="order-cancel"),
]
