from django.urls import path

from screening.live.views import bridges, guided, monitor, stream

urlpatterns = [
    path("patients/<uuid:id>/record/", monitor.prepare, name="live-prepare"),
    path("patients/<uuid:id>/record/start/", monitor.start, name="live-start"),
    path("live/recognize/", stream.recognize, name="live-recognize"),
    path("live/simulated-device/", stream.simulated_device, name="live-simulated"),
    path("live/station/", bridges.station, name="live-station"),
    path("live/bridge/pair/", bridges.pair, name="live-bridge-pair"),
    path("live/bridge/", bridges.report, name="live-bridge"),
    path("live/<uuid:id>/", monitor.show, name="live"),
    path("live/<uuid:id>/again/", monitor.close_again, name="live-again"),
    path("live/<uuid:id>/capture/", monitor.capture, name="live-capture"),
    path("live/<uuid:id>/chunks/", stream.chunks, name="live-chunks"),
    path("live/<uuid:id>/updates/", stream.updates, name="live-updates"),
    path("live/<uuid:id>/window/", stream.window, name="live-window"),
    path("live/<uuid:id>/marks/", stream.mark, name="live-marks"),
    path("live/<uuid:id>/confirm/", stream.confirm, name="live-confirm"),
    path("live/<uuid:id>/stop/", stream.stop_watched, name="live-stop"),
    path("live/<uuid:id>/test/", guided.guide, name="guide"),
    path("live/<uuid:id>/test/next/", guided.next_stage, name="guide-next"),
    path("live/<uuid:id>/test/abort/", guided.abort, name="guide-abort"),
    path("live/<uuid:id>/phases/", guided.phases, name="live-phases"),
]
