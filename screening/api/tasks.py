from screening.api.models import Upload
from screening.api.uploading import read_waiting
from screening.config.celery import app
from screening.jobs.running import run_job


@app.task(name=Upload.task_name)
def read_upload(id: str) -> None:
    run_job(Upload, id, read_waiting)
