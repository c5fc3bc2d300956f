"""`ritmscreen serve`: run the web application under Waitress. Also the start-up checks for gunicorn."""

import ipaddress
import os
import signal
import socket
import sys
from argparse import ArgumentParser, Namespace
from importlib import import_module

import waitress
from django.conf import settings
from django.db import connections

from screening.cli import RefusalError
from screening.cli.django_setup import address_of, open_database, require_pdf_libraries, set_up_django
from screening.config.data_folder import demo_folder

THREADS = 8
IN_MEMORY_BYTES = 16 * 2**20
"""The largest request body that Waitress keeps in memory.

It keeps a larger one in a temporary file, and drops the connection if the disk has no room for it.
"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="open a separate clinic of simulated people")
    parser.add_argument("--host", default="127.0.0.1", metavar="H", help="address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: %(default)s")
    parser.add_argument("--allow-http", action="store_true", help="serve beyond this machine without HTTPS")


def run(arguments: Namespace) -> int:
    if arguments.demo:
        # Simulated people never enter the real database, nor their work its queue.
        os.environ.update(RITMSCREEN_DATA_DIR=str(demo_folder()), RITMSCREEN_DEMO="1", DATABASE_URL="", BROKER_URL="")
    set_up_django()
    listener = _listen(arguments.host, arguments.port, arguments.allow_http)
    require_pdf_libraries()
    open_database(on_field_laptop=True)

    from screening.config.wsgi import LARGEST_BODY_BYTES, application
    from screening.workers.embedded import EmbeddedWorker

    worker = EmbeddedWorker() if settings.EMBEDDED_WORKER else None
    host = "127.0.0.1" if arguments.host in ("0.0.0.0", "::") else arguments.host
    host = f"[{host}]" if ":" in host else host
    settings.ALLOWED_HOSTS.append(host)
    local = f"http://{host}:{listener.getsockname()[1]}"
    greeting = _demo_greeting() if arguments.demo else _first_start_greeting(local)
    if worker:
        worker.start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    print(f"RitmScreen is at {address_of('/', local)}  (data in {settings.DATA_DIR}; Ctrl+C stops it)", flush=True)
    print(greeting, end="", flush=True)
    # One interpreter serves every station, so nothing may hold it for long. A request gives way at each query, and
    # waits this long to come back while another thread computes.
    sys.setswitchinterval(0.0002)
    waitress.serve(
        application,
        sockets=[listener],
        threads=THREADS,
        ident="RitmScreen",
        url_scheme="https" if settings.BEHIND_HTTPS else "http",
        inbuf_overflow=IN_MEMORY_BYTES,
        max_request_body_size=LARGEST_BODY_BYTES,
    )
    return 0


def prepare_for_gunicorn(hosts: list[str]) -> None:
    """Check the settings, upgrade the database and import the application.

    Run it once in gunicorn's parent, whose workers then share what is imported here.
    """
    set_up_django()
    if settings.EMBEDDED_WORKER:
        raise RefusalError("Under gunicorn no job would run without BROKER_URL. Set it, or use `ritmscreen serve`.")
    for host in hosts:
        _require_https(host, socket.getaddrinfo(host, None)[0][4][0])
    require_pdf_libraries()
    open_database(on_field_laptop=True)
    import_module(settings.ROOT_URLCONF)
    connections.close_all()


def _listen(host: str, port: int, allow_http: bool) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        if not allow_http:
            _require_https(host, address[0])
        return socket.create_server((str(address[0]), port), family=family)
    except (OSError, OverflowError) as error:
        raise RefusalError(f"Cannot listen on {host}, port {port}: {error}. Choose another with --port.") from error


def _require_https(host: str, address: str | int) -> None:
    if not (ipaddress.ip_address(address).is_loopback or settings.BEHIND_HTTPS):
        raise RefusalError(
            f"Serving on {host} without HTTPS would send medical records and passwords in the clear. Put a TLS proxy "
            "in front and set RITMSCREEN_PUBLIC_URL to its https address, or pass --allow-http to `ritmscreen serve`."
        )


def _first_start_greeting(local: str) -> str:
    from patients.invitations import invite
    from patients.models import Staff

    if Staff.objects.exists():
        return ""
    return f"Create the first account with this one-time link:\n{address_of(invite(None), local)}\n"


def _demo_greeting() -> str:
    from screening.demo.clinic import open_demo

    access = open_demo()
    accounts = "".join(f"  {name:<14} {password}\n" for name, password in access.passwords.items())
    return f"Everyone in this demo is simulated. Sign in as:\n{accounts}Signing passphrase: {access.passphrase}\n"
