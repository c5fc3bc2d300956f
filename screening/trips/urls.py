from django.urls import path

from screening.trips.views import clinic, laptop, questions

urlpatterns = [
    path("campaigns/<uuid:id>/trip/", clinic.add, name="trip-add"),
    path("trips/", clinic.trips, name="trips"),
    path("trips/<uuid:id>/", clinic.trip, name="trip"),
    path("trip-questions/", questions.questions, name="trip-questions"),
    path("trip-questions/<uuid:id>/", questions.settle, name="trip-question-settle"),
    path("set-up/<slug:token>/trip/", laptop.open_trip, name="trip-open"),
    path("laptop/", laptop.status, name="laptop"),
    path("laptop/wipe/", laptop.wipe, name="laptop-wipe"),
]
