from screening.config.celery import app
from screening.examinations import analyses, uploads
from screening.examinations.models import Analysis, Recording
from screening.examinations.settling import settle
from screening.jobs.running import run_job


@app.task(name=Recording.task_name)
def read_recording(id: str) -> None:
    run_job(Recording, id, uploads.read)


@app.task(name=Analysis.task_name)
def run_analysis(id: str) -> None:
    run_job(Analysis, id, analyses.compute, then=lambda analysis: settle(analysis.examination_id))
