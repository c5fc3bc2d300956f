from screening.campaigns.bulk import filing
from screening.campaigns.models import BulkFile
from screening.config.celery import app
from screening.jobs.running import run_job


@app.task(name=BulkFile.task_name)
def file_recording(id: str) -> None:
    run_job(BulkFile, id, filing.work)
