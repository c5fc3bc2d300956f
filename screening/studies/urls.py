from django.urls import path

from screening.studies import views

urlpatterns = [
    path("examinations/study/", views.study, name="study"),
    path("examinations/study/document/", views.document, name="study-document"),
]
