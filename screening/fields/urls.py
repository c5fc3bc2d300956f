from django.urls import path

from screening.fields import views

urlpatterns = [
    path("administration/fields/", views.overview, name="fields"),
    path("administration/fields/sets/", views.change_set, name="field-set"),
    path("administration/fields/new/", views.define, name="field-add"),
    path("administration/fields/<uuid:id>/", views.define, name="field-edit"),
    path("administration/fields/<uuid:id>/change/", views.change, name="field-change"),
]
