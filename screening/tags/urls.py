from django.urls import path

from screening.tags import views

urlpatterns = [
    path("examinations/tags/", views.tags, name="tags"),
    path("examinations/tags/<uuid:id>/", views.change, name="tag"),
]
