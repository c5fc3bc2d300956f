from django.urls import path

from screening.history.views import merge, patient, personal_data

urlpatterns = [
    path("patients/<uuid:id>/", patient.history, name="patient"),
    path("patients/<uuid:id>/compare/", patient.compare, name="compare"),
    path("patients/<uuid:id>/consent/", patient.consent, name="consent"),
    path("patients/<uuid:id>/merge/", merge.choose, name="merge"),
    path("patients/<uuid:id>/merge/<uuid:duplicate_id>/", merge.confirm, name="merge-confirm"),
    path("personal-data/", personal_data.search, name="personal-data"),
    path("personal-data/<uuid:id>/", personal_data.person, name="personal-data-person"),
    path("personal-data/<uuid:id>/export/", personal_data.export, name="personal-data-export"),
]
