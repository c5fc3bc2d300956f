from django.urls import path

from screening.history import views

urlpatterns = [
    path("patients/<uuid:id>/", views.history, name="patient"),
    path("patients/<uuid:id>/compare/", views.compare, name="compare"),
]
