from django.urls import path

from screening.table.views import export, listing, saved_views, tagging

urlpatterns = [
    path("examinations/export/", export.export, name="table-export"),
    path("examinations/pseudonym/", export.find_person, name="table-pseudonym"),
    path("examinations/", listing.examinations, name="examinations"),
    path("examinations/tag/", tagging.tag, name="table-tag"),
    path("examinations/views/", saved_views.save, name="table-view-save"),
    path("examinations/views/delete/", saved_views.delete, name="table-view-delete"),
]
