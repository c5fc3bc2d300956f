from django.urls import path

from screening.archives.views import answering, old_records, preview, sending, undoing

urlpatterns = [
    path("archives/", sending.archives, name="archives"),
    path("archives/findings/", old_records.findings, name="archive-findings"),
    path("archives/<uuid:id>/", preview.show, name="archive"),
    path("archives/<uuid:id>/progress/", preview.progress, name="archive-progress"),
    path("archives/<uuid:id>/start/", preview.start, name="archive-start"),
    path("archives/<uuid:id>/manifest.xlsx", preview.as_manifest, name="archive-manifest"),
    path("archives/<uuid:id>/files/", sending.add_files, name="archive-files"),
    path("archives/<uuid:id>/reading/", sending.reading, name="archive-reading"),
    path("archives/<uuid:id>/people/", answering.people, name="archive-people"),
    path("archives/<uuid:id>/dates/", answering.dates, name="archive-dates"),
    path("archives/<uuid:id>/discard/", undoing.discard, name="archive-discard"),
    path("archives/<uuid:id>/undo/", undoing.undo, name="archive-undo"),
    path("archives/rows/<uuid:id>/person/", answering.person, name="archive-person"),
    path("archives/files/<uuid:id>/answer/", answering.reader, name="archive-reader"),
    path("examinations/<uuid:id>/to-queue/", old_records.send_to_queue, name="examination-to-queue"),
]
