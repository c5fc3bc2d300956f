from django.urls import path

from screening.table.views import export

urlpatterns = [
    path("examinations/export/", export.export, name="table-export"),
    path("examinations/pseudonym/", export.find_person, name="table-pseudonym"),
]
