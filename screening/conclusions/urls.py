from django.urls import path

from screening.conclusions.views import keys, phrases, public, signing, translating

urlpatterns = [
    path("examinations/<uuid:id>/conclusion/", signing.write, name="conclusion-write"),
    path("examinations/<uuid:id>/draft.pdf", signing.draft, name="conclusion-draft"),
    path("conclusions/<uuid:id>/", signing.sign, name="conclusion-sign"),
    path("conclusions/<uuid:id>/progress/", signing.progress, name="conclusion-progress"),
    path("conclusions/<uuid:id>/translation/", translating.translate, name="conclusion-translate"),
    path("conclusions/<uuid:id>.pdf", signing.download, name="conclusion-pdf"),
    path("account/key/", keys.signing_key, name="signing-key"),
    path("account/phrases/", phrases.phrases, name="phrases"),
    path("account/phrases/<uuid:id>/", phrases.phrases, name="phrase"),
    path("verify/", public.verify, name="verify"),
    path("verify/<slug:code>/authority.pem", public.authority, name="authority"),
]
