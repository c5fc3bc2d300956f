from django.urls import path

from screening.history import views
from screening.history.views import events, reports

urlpatterns = [
    path("patients/<uuid:id>/", views.history, name="patient"),
    path("patients/<uuid:id>/compare/", views.compare, name="compare"),
    path("patients/<uuid:id>/events/new/", events.edit_event, name="event-add"),
    path("patients/<uuid:id>/events/<uuid:event_id>/", events.edit_event, name="event-edit"),
    path("patients/<uuid:id>/report/", reports.write_report, name="course-report"),
    path("course-reports/<uuid:id>/dismiss/", reports.dismiss_report, name="course-report-dismiss"),
]
