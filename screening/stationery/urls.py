from django.urls import path

from screening.stationery import views

urlpatterns = [
    path("letterhead/", views.letterhead, name="letterhead"),
    path("letterhead/sample/", views.sample, name="letterhead-sample"),
    path("advice/", views.advice, name="advice"),
]
