from django.urls import path

from screening.dynamics.views import charts, protocols, stages

urlpatterns = [
    path("examinations/<uuid:id>/stages/", stages.marks, name="stage-marks"),
    path("examinations/<uuid:id>/stress/", charts.stress, name="stress"),
    path("examinations/<uuid:id>/smoothed/", charts.smoothed, name="smoothed"),
    path("examinations/<uuid:id>/sliding/", charts.sliding, name="sliding"),
    path("patients/<uuid:id>/test/", stages.files, name="stage-files"),
    path("protocols/", protocols.listing, name="protocols"),
    path("protocols/new/", protocols.add, name="protocol-add"),
    path("protocols/<uuid:id>/", protocols.edit, name="protocol-edit"),
    path("protocols/<uuid:id>/remove/", protocols.remove, name="protocol-remove"),
    path("help/dynamics/", protocols.help_page, name="help-dynamics"),
]
