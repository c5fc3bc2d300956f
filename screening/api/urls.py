from django.urls import path

from screening.api import views
from screening.api.application import api, unknown

urlpatterns = [
    path("account/tokens/", views.tokens, name="tokens"),
    path("account/tokens/<uuid:id>/revoke/", views.revoke, name="token-revoke"),
    path("api/v1/", api.urls),
    path("api/v1/<path:rest>", unknown, name="api-unknown"),
]
