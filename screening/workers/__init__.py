"""The Celery workers: the task of each kind of job, the periodic cleanups, and the processes that run them."""
