from django.urls import path

from screening.handouts import views

urlpatterns = [
    path("examinations/<uuid:id>/sheet/", views.sheet, name="sheet"),
    path("patients/<uuid:id>/consent-forms/", views.consent_forms, name="consent-forms"),
    path("campaigns/<uuid:id>/consent-forms/", views.roster_forms, name="roster-forms"),
    path("consent-wording/", views.consent_wording, name="consent-wording"),
]
