from django.urls import path

from screening.personal_data.views import consents, export_and_erasure, merging, reassignment

urlpatterns = [
    path("patients/<uuid:id>/consent/", consents.consent, name="consent"),
    path("patients/<uuid:id>/merge/", merging.choose, name="merge"),
    path("patients/<uuid:id>/merge/<uuid:duplicate_id>/", merging.confirm, name="merge-confirm"),
    path("personal-data/", export_and_erasure.search, name="personal-data"),
    path("personal-data/<uuid:id>/", export_and_erasure.person, name="personal-data-person"),
    path("personal-data/<uuid:id>/export/", export_and_erasure.export, name="personal-data-export"),
    path("examinations/<uuid:id>/move/", reassignment.move, name="examination-move"),
]
