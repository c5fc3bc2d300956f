"""The Celery task of each kind of job. A task takes a row's id and calls the feature's function through `run_job`.

To add a job, subclass `jobs.base_model.Job` in the feature's models, write its function there, and list it here.
"""

from screening.api.models import Upload
from screening.api.uploading import process_upload
from screening.archives.models import ArchiveBatch
from screening.archives.running import run_batch
from screening.campaigns.bulk import intake
from screening.campaigns.models import BulkFile
from screening.conclusions import issuing
from screening.conclusions.models import Conclusion
from screening.config.celery import app
from screening.examinations import analyses, uploads
from screening.examinations.models import Analysis, Recording
from screening.examinations.standing_rules import update_standing
from screening.jobs.runner import run_job
from screening.live.closing import close
from screening.live.models import Closing


@app.task(name=Recording.task_name)
def read_recording(id: str) -> None:
    run_job(Recording, id, uploads.read)


@app.task(name=Analysis.task_name)
def run_analysis(id: str) -> None:
    run_job(Analysis, id, analyses.compute, then=lambda analysis: update_standing(analysis.examination_id))


@app.task(name=Conclusion.task_name)
def render_conclusion(id: str) -> None:
    run_job(Conclusion, id, issuing.render)


@app.task(name=Closing.task_name)
def close_recording(id: str) -> None:
    run_job(Closing, id, close)


@app.task(name=BulkFile.task_name)
def process_bulk_file(id: str) -> None:
    run_job(BulkFile, id, intake.process_file)


@app.task(name=ArchiveBatch.task_name)
def run_archive_batch(id: str) -> None:
    run_batch(id)


@app.task(name=Upload.task_name)
def read_upload(id: str) -> None:
    run_job(Upload, id, process_upload)
