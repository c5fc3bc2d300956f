from django.urls import path

from screening.examinations.views import editor, examination, exports, lists, scoring, upload

urlpatterns = [
    path("", lists.home, name="home"),
    path("patients/<uuid:id>/upload/", upload.upload, name="upload"),
    path("patients/<uuid:id>/upload/file/", upload.receive_file, name="upload-file"),
    path("recordings/<uuid:id>/reading/", upload.reading, name="reading"),
    path("examinations/<uuid:id>/", examination.show, name="examination"),
    path("examinations/<uuid:id>/progress/", examination.progress, name="examination-progress"),
    path("examinations/<uuid:id>/again/", examination.analyse_again, name="examination-again"),
    path("examinations/<uuid:id>/details/", examination.details, name="examination-details"),
    path("examinations/<uuid:id>/options/", examination.options, name="examination-options"),
    path("examinations/<uuid:id>/overrule/", examination.overrule, name="examination-overrule"),
    path("examinations/<uuid:id>/review/", examination.review, name="examination-review"),
    path("examinations/<uuid:id>/annul/", examination.annul, name="examination-annul"),
    path("examinations/<uuid:id>/editor/", editor.editor, name="editor"),
    path("examinations/<uuid:id>/editor/preview/", editor.preview, name="editor-preview"),
    path("examinations/<uuid:id>/editor/wave/", editor.wave, name="editor-wave"),
    path("examinations/<uuid:id>/export/<slug:kind>/", exports.export, name="examination-export"),
    path("pars-settings/", scoring.scoring, name="scoring"),
]
