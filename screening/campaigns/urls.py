from django.urls import path

from screening.campaigns.views import bulk, campaigns, final_act, preview, roster, totals, worklist

urlpatterns = [
    path("campaigns/", campaigns.campaigns, name="campaigns"),
    path("campaigns/new/", campaigns.edit, name="campaign-add"),
    path("campaigns/<uuid:id>/", totals.dashboard, name="campaign"),
    path("campaigns/<uuid:id>/edit/", campaigns.edit, name="campaign-edit"),
    path("campaigns/<uuid:id>/totals.xlsx", totals.workbook, name="campaign-xlsx"),
    path("campaigns/<uuid:id>/totals.pdf", totals.summary, name="campaign-pdf"),
    path("campaigns/<uuid:id>/release/", totals.release, name="campaign-release"),
    path("campaigns/<uuid:id>/final-act/", final_act.page, name="final-act"),
    path("campaigns/<uuid:id>/final-act.xlsx", final_act.workbook, name="final-act-xlsx"),
    path("campaigns/<uuid:id>/final-act.pdf", final_act.paper, name="final-act-pdf"),
    path("campaigns/<uuid:id>/roster/", roster.roster, name="roster"),
    path("campaigns/<uuid:id>/worklist/", worklist.worklist, name="worklist"),
    path("campaigns/<uuid:id>/files/", bulk.upload, name="bulk"),
    path("campaigns/<uuid:id>/files/progress/", bulk.progress, name="bulk-progress"),
    path("staff-lists/<uuid:id>/", preview.preview, name="roster-preview"),
    path("roster-entries/<uuid:id>/remove/", roster.remove, name="entry-remove"),
    path("roster-entries/<uuid:id>/absent/", worklist.mark_absent, name="entry-absent"),
    path("bulk-files/<uuid:id>/", bulk.assign, name="bulk-assign"),
    path("bulk-files/<uuid:id>/settle/", bulk.resolve_file, name="bulk-settle"),
]
