from django.urls import path

from screening.archives.views import sending

urlpatterns = [path("archives/", sending.archives, name="archives")]
