"""What can be told of docker/ without an engine. test_faults.py runs its gunicorn settings and its workers."""

import re
import shutil
import subprocess
from argparse import ArgumentParser

import pytest
import yaml

from screening.cli import worker
from screening.config.environment import database_settings
from screening.jobs.queue_names import Queue
from tests.servers.installation import ROOT

DOCKER = ROOT / "docker"
COMPOSE = yaml.safe_load((DOCKER / "compose.yaml").read_text())
SERVICES = COMPOSE["services"]


@pytest.fixture
def set_up(tmp_path):
    shutil.copy(DOCKER / "set-up", tmp_path)
    return lambda *words: subprocess.run([tmp_path / "set-up", *words], capture_output=True).returncode


def test_set_up_makes_every_secret_once_and_keeps_them_private(set_up, tmp_path):
    def secrets():
        return {name: (tmp_path / secret["file"]).read_text().strip() for name, secret in COMPOSE["secrets"].items()}

    assert set_up("http://screening.example.org", "UTC") == 2
    assert set_up("https://screening.example.org", "Europe/Moscow") == 0
    first = secrets()
    assert set_up("https://screening.example.org", "Europe/Moscow") == 0
    assert secrets() == first
    assert (tmp_path / "secrets").stat().st_mode & 0o077 == 0
    database = database_settings(first["database_url"])
    assert (database["HOST"] in SERVICES, database["PASSWORD"]) == (True, first["database_password"])
    assert first["redis_conf"].split()[1] in first["broker_url"]
    for required in re.findall(r"\$\{(\w+):\?", (DOCKER / "compose.yaml").read_text()):
        assert f"\n{required}=" in (tmp_path / ".env").read_text()


@pytest.mark.parametrize("name", SERVICES)
def test_a_service_is_checked_has_the_secrets_it_names_and_opens_no_port(name):
    service = SERVICES[name]
    assert "healthcheck" in service or "build" in service
    assert set(re.findall(r"/run/secrets/(\w+)", str(service))) <= set(service.get("secrets", []))
    assert ("ports" in service) == (name == "proxy")


def test_the_workers_commands_parse_and_serve_every_queue():
    worker.add_arguments(parser := ArgumentParser())
    commands = [service.get("command", []) for service in SERVICES.values()]
    served = [parser.parse_args(words[2:]).queue for words in commands if words[:2] == ["ritmscreen", "worker"]]
    assert sorted(queue for queues in served for queue in queues) == sorted(Queue)


def test_the_image_is_not_root_and_copies_only_what_exists_and_reaches_the_builder():
    dockerfile = (DOCKER / "Dockerfile").read_text()
    admitted = re.findall(r"^!(.+)", (DOCKER / "Dockerfile.dockerignore").read_text(), re.MULTILINE)
    copied = [path for line in re.findall(r"^COPY (?!--)(.+) \S+$", dockerfile, re.MULTILINE) for path in line.split()]
    assert sorted(copied) == sorted(admitted)
    assert set(re.findall(r'"force_include"\]\["(.+?)"', (ROOT / "hatch_build.py").read_text())) <= set(copied)
    assert all((ROOT / path).exists() for path in copied)
    assert re.search(r"^USER [1-9]", dockerfile, re.MULTILINE)
