"""The Django project: settings, root routes, logging, and the WSGI and Celery applications."""
