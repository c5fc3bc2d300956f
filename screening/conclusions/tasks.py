from screening.conclusions import issuing
from screening.conclusions.models import Conclusion
from screening.config.celery import app
from screening.jobs.running import run_job


@app.task(name=Conclusion.task_name)
def render_conclusion(id: str) -> None:
    run_job(Conclusion, id, issuing.render)
