"""A throwaway installation as plain processes. It has its own folder, database, Redis and queue names."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg
from kombu import Connection, Exchange
from kombu import Queue as BrokerQueue
from psycopg import sql

from screening.jobs.queue_names import Queue

ROOT = Path(__file__).parents[2]
RITMSCREEN = [sys.executable, "-m", "screening"]
GUNICORN = [sys.executable, "-m", "gunicorn", "--config", "docker/gunicorn.conf.py"]
START_WITHIN_S = 180


@dataclass
class Stack:
    folder: Path
    environment: dict[str, str]
    port: int
    token: str = ""
    processes: dict[str, list[subprocess.Popen[bytes]]] = field(default_factory=dict)

    def start(self, role: str, *command: str) -> None:
        with (self.folder / "log").open("ab") as log:
            process = subprocess.Popen(
                command, env=self.environment, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=log, start_new_session=True
            )
        self.processes.setdefault(role, []).append(process)

    def stop(self) -> None:
        for process in (process for group in self.processes.values() for process in group):
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    @property
    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    def cpu_s(self, role: str) -> float:
        """Used so far by the role's processes and their children; 0 where there is no /proc."""
        sessions = {process.pid for process in self.processes.get(role, [])}
        ticks = 0
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):
                fields = stat.read_text().rpartition(")")[2].split()
                ticks += int(fields[11]) + int(fields[12]) if int(fields[3]) in sessions else 0
        return ticks / os.sysconf("SC_CLK_TCK")

    def stored_bytes(self) -> int:
        if url := self.environment["DATABASE_URL"]:
            with psycopg.connect(url) as database:
                return int(database.execute("SELECT pg_database_size(current_database())").fetchall()[0][0])
        return (self.folder / "ritmscreen.sqlite3").stat().st_size


@contextmanager
def running(workers: int, postgresql: str, rabbitmq: str = "", *, keep: str = "") -> Iterator[Stack]:
    """With no workers, the embedded default. With some, gunicorn and PostgreSQL, on RabbitMQ if given or on Redis.

    `keep` names a database that outlives the run, and is used again if it is there.
    """
    with ExitStack() as cleanup:
        folder, name = cleanup.enter_context(TemporaryDirectory()), f"ritmscreen_load_{uuid4().hex[:8]}"
        variables = {"RITMSCREEN_DATA_DIR": folder, "RITMSCREEN_QUEUE_PREFIX": name, "RITMSCREEN_PUBLIC_URL": ""}
        stack = Stack(Path(folder), os.environ | variables | {"DATABASE_URL": "", "BROKER_URL": ""}, free_port())
        if workers:
            stack.environment["DATABASE_URL"] = (
                _kept_database(postgresql, keep) if keep else cleanup.enter_context(own_database(postgresql))
            )
        if rabbitmq:
            cleanup.callback(_delete_queues, rabbitmq, name)
        cleanup.callback(stack.stop)
        if workers:
            stack.environment["BROKER_URL"] = rabbitmq or _start_redis(stack)
        stack.token = _token(stack)
        _start(stack, workers)
        yield stack


@contextmanager
def own_database(server_url: str) -> Iterator[str]:
    """A new database on the PostgreSQL server of this address, dropped afterwards."""
    server, name = urlsplit(server_url), f"test_ritmscreen_{uuid4().hex}"
    with psycopg.connect(server._replace(path="/postgres").geturl(), autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield server._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def _kept_database(server_url: str, name: str) -> str:
    server, name = urlsplit(server_url), f"ritmscreen_benchmark_{name}"
    with (
        psycopg.connect(server._replace(path="/postgres").geturl(), autocommit=True) as connection,
        suppress(psycopg.errors.DuplicateDatabase),
    ):
        connection.execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(name)))
    return server._replace(path=f"/{name}").geturl()


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def _token(stack: Stack) -> str:
    command = [*RITMSCREEN, "add-user", "load", "--organization", "Simulated", "--role", "operator", "--token"]
    return subprocess.check_output(command, env=stack.environment, cwd=ROOT, text=True).split()[-1]


def _start(stack: Stack, workers: int) -> None:
    if workers:
        stack.start("web", *GUNICORN, "--bind", f"127.0.0.1:{stack.port}", "--workers", "2")
    else:
        stack.start("web", *RITMSCREEN, "serve", "--port", str(stack.port))
    alive = [stack.folder / f"alive-{number}" for number in range(workers)]
    for file in alive:
        stack.start("worker", *RITMSCREEN, "worker", "--concurrency", "1", "--alive-file", str(file))
    deadline = time.monotonic() + START_WITHIN_S
    while not (_listens(stack.port) and all(file.exists() for file in alive)):
        has_died = any(process.poll() is not None for group in stack.processes.values() for process in group)
        if has_died or time.monotonic() > deadline:
            sys.exit(f"The installation did not start:\n{stack.log}")
        time.sleep(0.2)


def _start_redis(stack: Stack) -> str:
    port = free_port()
    stack.start("broker", "redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "")
    return f"redis://127.0.0.1:{port}/0"


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _delete_queues(url: str, prefix: str) -> None:
    with Connection(url) as connection:
        for name in (f"{prefix}.{queue}" for queue in Queue):
            BrokerQueue(name, channel=connection.default_channel).delete()
            Exchange(name, channel=connection.default_channel).delete()
