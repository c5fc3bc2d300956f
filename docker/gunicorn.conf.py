"""The web processes behind a TLS proxy. Flags such as --bind and --workers, or WEB_CONCURRENCY, override this file."""

import os
import sys

from screening.cli import RefusalError
from screening.cli.serve import prepare_for_gunicorn
from screening.config.logs import logging_settings

wsgi_app = "screening.config.wsgi:application"
bind = "0.0.0.0:8000"
workers = int(os.environ.get("WEB_CONCURRENCY") or min(os.cpu_count() or 1, 8))
worker_class = "gthread"
threads = 4
# Longer than Caddy keeps an idle connection, so that it never sends an upload into one that is closing.
keepalive = 130
control_socket_disable = True

# gunicorn's own lines quote request paths, which may hold one-time tokens. The application logs each request itself.
logconfig_dict = logging_settings("WARNING", debug=False)
logconfig_dict["loggers"] |= {
    "gunicorn.error": {"level": "WARNING", "handlers": ["console"], "propagate": False},
    "gunicorn.access": {"level": "CRITICAL", "handlers": [], "propagate": False},
}


def on_starting(server):
    try:
        prepare_for_gunicorn([address[0] for address in server.cfg.address if isinstance(address, tuple)])
    except RefusalError as refusal:
        sys.exit(str(refusal))
