"""The Celery application. Work is tracked in the database, so the broker may lose or repeat a message."""

from celery import Celery
from django.conf import settings

app = Celery("ritmscreen")
app.autodiscover_tasks(lambda: [name for name in settings.INSTALLED_APPS if name.startswith("screening.")])
app.conf.update(
    broker_url=settings.BROKER_URL,
    broker_transport_options={"polling_interval": 0.05} if settings.EMBEDDED_WORKER else {},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_default_queue="ritmscreen",
    task_ignore_result=True,
    # A request does not wait for a broker that is down: the sweep sends the job later.
    task_publish_retry=False,
    # The in-memory transport hands out a message held back by these only after a two-second wait.
    task_acks_late=not settings.EMBEDDED_WORKER,
    worker_prefetch_multiplier=0 if settings.EMBEDDED_WORKER else 1,
    worker_hijack_root_logger=False,
)
