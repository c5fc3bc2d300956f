from django.urls import path

from screening.review.views import follow_up, moving, queue

urlpatterns = [
    path("to-sign/", queue.queue, name="queue"),
    path("to-sign/greens/", queue.greens, name="greens"),
    path("batches/<uuid:id>/", queue.batch, name="batch"),
    path("batches/<uuid:id>/progress/", queue.batch_progress, name="batch-progress"),
    path("batches/<uuid:id>/conclusions.<slug:kind>", queue.batch_bundle, name="batch-bundle"),
    path("campaigns/<uuid:id>/conclusions/", queue.campaign_conclusions, name="campaign-conclusions"),
    path("campaigns/<uuid:id>/conclusions.<slug:kind>", queue.campaign_conclusions, name="campaign-bundle"),
    path("follow-up/", follow_up.follow_ups, name="follow-up"),
    path("examinations/<uuid:id>/follow-up/", follow_up.edit, name="follow-up-edit"),
    path("examinations/<uuid:id>/move/", moving.move, name="examination-move"),
]
