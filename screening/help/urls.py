from django.urls import path

from screening.help import views

urlpatterns = [
    path("", views.contents, name="help"),
    path("guides/<slug:role>/", views.guide, name="help-guide"),
    path("self-test/", views.self_test, name="self-test"),
    path("indices/<slug:key>/", views.index, name="help-index"),
]
