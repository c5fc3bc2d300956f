from django.urls import path

from screening.operations.views import status

urlpatterns = [path("status/", status, name="status")]
