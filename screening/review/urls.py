from django.urls import path

from screening.review.views import batch, bundles, follow_up, queue

urlpatterns = [
    path("to-sign/", queue.queue, name="queue"),
    path("to-sign/greens/", queue.greens, name="greens"),
    path("batches/<uuid:id>/", batch.batch, name="batch"),
    path("batches/<uuid:id>/progress/", batch.batch_progress, name="batch-progress"),
    path("batches/<uuid:id>/conclusions.<slug:kind>", bundles.batch_bundle, name="batch-bundle"),
    path("campaigns/<uuid:id>/conclusions/", bundles.campaign_conclusions, name="campaign-conclusions"),
    path("campaigns/<uuid:id>/conclusions.<slug:kind>", bundles.campaign_conclusions, name="campaign-bundle"),
    path("follow-up/", follow_up.follow_ups, name="follow-up"),
    path("follow-up/list.xlsx", follow_up.export, {"kind": "xlsx"}, name="follow-up-xlsx"),
    path("follow-up/list.csv", follow_up.export, {"kind": "csv"}, name="follow-up-csv"),
    path("follow-up/<uuid:id>/", follow_up.edit_left, name="follow-up-left"),
    path("examinations/<uuid:id>/follow-up/", follow_up.edit, name="follow-up-edit"),
]
