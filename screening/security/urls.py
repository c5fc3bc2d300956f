from django.urls import path

from screening.conclusions.views import keys
from screening.security.views import administration, audit, sign_in, two_factor

urlpatterns = [
    path("sign-in/", sign_in.SignIn.as_view(), name="sign-in"),
    path("sign-in/code/", sign_in.code, name="sign-in-code"),
    path("join/<slug:token>/", sign_in.join, name="join"),
    path("account/idle/", sign_in.idle, name="idle"),
    path("account/two-step/", two_factor.two_factor, name="two-factor"),
    path("security/", administration.security, name="security"),
    path("staff/<uuid:id>/two-step/reset/", administration.reset_second_step, name="two-factor-reset"),
    path("keys/<uuid:id>/revoke/", keys.revoke, name="key-revoke"),
    path("audit/", audit.audit_trail, name="audit"),
]
