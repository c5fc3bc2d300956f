"""Register a person and upload a five-minute record, N times, and wait for every verdict."""

import sys
import time
from argparse import ArgumentParser
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date, timedelta
from urllib.parse import urlsplit
from zlib import crc32

import numpy as np

from analysis.simulation import control_file, simulate_rest
from benchmarks.load.client import Api, ApiError
from benchmarks.load.stack import Stack, running

TARGET_PER_MINUTE = 1000
SETUPS = {"embedded": 0, "redis-1": 1, "redis-2": 2, "rabbitmq": 2}
"""The number of separate workers, each running one job at a time."""
ROLES = ("web", "worker")
WARM_UP = 8
EARLIEST_BIRTH = date(1962, 1, 1)
HEADER = (
    "| Setup | Examinations a minute | Errors | Upload, p50 / p95, ms | List during the load, p95, ms "
    "| CPU an examination, web + worker, ms | Stored, KB |\n|---|---|---|---|---|---|---|"
)


def main() -> int:
    parser = ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    parser.add_argument("setups", nargs="*", metavar="SETUP", help=f"{', '.join(SETUPS)} (default: embedded)")
    parser.add_argument("--count", type=int, default=1000, help="default: %(default)s")
    parser.add_argument("--clients", type=int, default=4, help="default: %(default)s")
    parser.add_argument("--seconds", type=int, default=300, help="give up a setup after this (default: %(default)s)")
    parser.add_argument("--postgresql", default="postgres://postgres@127.0.0.1:5432", help="default: %(default)s")
    parser.add_argument("--rabbitmq", default="amqp://guest:guest@127.0.0.1:5672//", help="default: %(default)s")
    arguments = parser.parse_args()
    if unknown := set(arguments.setups) - set(SETUPS):
        parser.error(f"no such setup: {', '.join(sorted(unknown))}")
    if {urlsplit(url).hostname for url in (arguments.postgresql, arguments.rabbitmq)} - {"127.0.0.1", "localhost"}:
        parser.error("the load stays on this machine: give loopback addresses")
    records = [_record(seed) for seed in range(arguments.count + WARM_UP)]
    print(HEADER)
    passed = True
    for setup in arguments.setups or ["embedded"]:
        with running(SETUPS[setup], arguments.postgresql, arguments.rabbitmq if setup == "rabbitmq" else "") as stack:
            passed &= _measure(setup, stack, records, arguments.clients, time.monotonic() + arguments.seconds)
    return 0 if passed else 1


def _record(seed: int) -> bytes:
    return control_file(simulate_rest(hr=60 + seed % 30, vlf=500, lf=550, hf=450, seed=seed), "intervals")


def _measure(setup: str, stack: Stack, records: list[bytes], clients: int, deadline: float) -> bool:
    _load(stack, records[:WARM_UP], clients, deadline)
    count, stored = len(records) - WARM_UP, stack.stored_bytes()
    cpu_before, started = [stack.cpu_s(role) for role in ROLES], time.perf_counter()
    uploads_s, lists_s, done = _load(stack, records[WARM_UP:], clients, deadline)
    per_minute = done / (time.perf_counter() - started) * 60
    cpu_ms = [(stack.cpu_s(role) - before) / count * 1000 for role, before in zip(ROLES, cpu_before, strict=True)]
    errors = max(count - done, stack.log.count('"level": "ERROR"'))
    p50, p95 = np.percentile(uploads_s or [np.nan], [50, 95]) * 1000
    print(
        f"| {setup} | {per_minute:.0f} | {errors} | {p50:.0f} / {p95:.0f} | {np.percentile(lists_s, 95) * 1000:.0f} "
        f"| {' + '.join(f'{ms:.0f}' for ms in cpu_ms if ms)} | {(stack.stored_bytes() - stored) / count / 1000:.0f} |",
        flush=True,
    )
    print(stack.log[-2000:], end="", file=sys.stderr)
    return not errors and (setup != "embedded" or per_minute >= TARGET_PER_MINUTE)


def _load(stack: Stack, records: list[bytes], clients: int, deadline: float) -> tuple[list[float], list[float], int]:
    """How long each upload and each look at the list took, and how many verdicts came."""
    lists_s = []
    with closing(Api(stack.port, stack.token)) as api, ThreadPoolExecutor(clients) as pool:
        before = api.count("done")
        shares = [pool.submit(_send, stack, records[first::clients], deadline) for first in range(clients)]
        while True:
            started = time.perf_counter()
            done = api.count("done") - before
            lists_s.append(time.perf_counter() - started)
            all_sent = all(share.done() for share in shares)
            if time.monotonic() > deadline or (all_sent and done >= sum(len(share.result()) for share in shares)):
                return [seconds for share in shares for seconds in share.result()], lists_s, done
            time.sleep(0.1 if all_sent else 0.5)


def _send(stack: Stack, records: list[bytes], deadline: float) -> list[float]:
    seconds = []
    with closing(Api(stack.port, stack.token)) as api:
        for record in records:
            if time.monotonic() > deadline:
                break
            try:
                number = crc32(record)
                patient = api.register(f"Person {number:x}", EARLIEST_BIRTH + timedelta(days=number % 14_000))
                started = time.perf_counter()
                api.upload(patient, record)
                seconds.append(time.perf_counter() - started)
            except (ApiError, OSError) as error:
                print(error, file=sys.stderr)
    return seconds


if __name__ == "__main__":
    sys.exit(main())
