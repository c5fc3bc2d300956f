from django.urls import path

from screening.questionnaire import views

urlpatterns = [
    path("patients/<uuid:id>/questionnaire/", views.questionnaire, name="questionnaire"),
    path("account/tablet/", views.make_tablet, name="make-tablet"),
    path("tablet/", views.tablet, name="tablet"),
]
