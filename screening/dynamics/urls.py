from django.urls import path

from screening.dynamics.views import exploring, monitor, protocols, stages

urlpatterns = [
    path("examinations/<uuid:id>/stages/", stages.marks, name="stage-marks"),
    path("examinations/<uuid:id>/stress/", exploring.stress, name="stress"),
    path("examinations/<uuid:id>/smoothed/", exploring.smoothed, name="smoothed"),
    path("patients/<uuid:id>/test/", stages.files, name="stage-files"),
    path("live/<uuid:id>/test/", monitor.guide, name="guide"),
    path("live/<uuid:id>/test/next/", monitor.next_stage, name="guide-next"),
    path("live/<uuid:id>/test/abort/", monitor.abort, name="guide-abort"),
    path("live/<uuid:id>/phases/", monitor.phases, name="live-phases"),
    path("protocols/", protocols.listing, name="protocols"),
    path("protocols/new/", protocols.add, name="protocol-add"),
    path("protocols/<uuid:id>/", protocols.edit, name="protocol-edit"),
    path("protocols/<uuid:id>/remove/", protocols.remove, name="protocol-remove"),
    path("help/dynamics/", protocols.help_page, name="help-dynamics"),
]
