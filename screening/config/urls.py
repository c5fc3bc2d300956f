"""The root routes, which include those of every feature."""

from django.urls import include, path
from django.views.i18n import set_language

from screening.config.views import health

urlpatterns = [
    path("healthz", health, name="health"),
    path("language/", set_language, name="language"),
    # Routes are tried in order, and most requests are a recording's chunks.
    path("", include("screening.live.urls")),
    path("", include("patients.urls")),
    path("", include("screening.examinations.urls")),
    path("", include("screening.conclusions.urls")),
    path("", include("screening.stationery.urls")),
    path("", include("screening.handouts.urls")),
    path("", include("screening.qualified.urls")),
    path("", include("screening.campaigns.urls")),
    path("", include("screening.review.urls")),
    path("", include("screening.history.urls")),
    path("", include("screening.personal_data.urls")),
    path("", include("screening.occupational.urls")),
    path("", include("screening.dynamics.urls")),
    path("", include("screening.references.urls")),
    path("", include("screening.tags.urls")),
    path("", include("screening.table.urls")),
    path("", include("screening.studies.urls")),
    path("", include("screening.archives.urls")),
    path("", include("screening.trips.urls")),
    path("", include("screening.fields.urls")),
    path("", include("screening.questionnaire.urls")),
    path("", include("screening.orders.urls")),
    path("", include("screening.operations.urls")),
    path("", include("screening.security.urls")),
    path("", include("screening.api.urls")),
    path("help/", include("screening.help.urls")),
]
