from django.contrib.auth.views import LogoutView
from django.urls import path

from patients.views import accounts, organization, patients, staff

urlpatterns = [
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("set-up/<slug:token>/", accounts.set_up, name="set-up"),
    path("account/password/", accounts.change_password, name="password"),
    path("patients/", patients.search, name="patients"),
    path("patients/new/", patients.register, name="patient-register"),
    path("patients/<uuid:id>/edit/", patients.edit, name="patient-edit"),
    path("staff/", staff.staff_list, name="staff"),
    path("staff/new/", staff.add, name="staff-add"),
    path("staff/<uuid:id>/", staff.edit, name="staff-edit"),
    path("staff/<uuid:id>/link/", staff.new_link, name="staff-link"),
    path("staff/<uuid:id>/disable/", staff.set_active, {"active": False}, name="staff-disable"),
    path("staff/<uuid:id>/enable/", staff.set_active, {"active": True}, name="staff-enable"),
    path("organization/", organization.organization, name="organization"),
    path("employers/", organization.employers, name="employers"),
    path("employers/<uuid:id>/", organization.employers, name="employer-edit"),
]
