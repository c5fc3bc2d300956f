from django.urls import path

from screening.qualified.views import administration, signing

urlpatterns = [
    path("qualified/", signing.all_documents, name="qualified"),
    path("batches/<uuid:id>/qualified/", signing.batch_documents, name="qualified-batch"),
    path("conclusions/<uuid:id>/qualified/", signing.one_document, name="qualified-document"),
    path("conclusions/<uuid:id>.zip", signing.with_signature, name="qualified-zip"),
    path("gost/", administration.roots, name="qualified-roots"),
    path("gost/remove/", administration.remove_root, name="qualified-root-remove"),
    path("gost/snils/<uuid:id>/", administration.set_snils, name="qualified-snils"),
]
