from screening.config.celery import app
from screening.jobs.running import run_job
from screening.live.closing import close
from screening.live.models import Closing


@app.task(name=Closing.task_name)
def close_recording(id: str) -> None:
    run_job(Closing, id, close)
