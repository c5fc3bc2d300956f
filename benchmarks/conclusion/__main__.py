"""Compare the processor time of preparing, rendering and signing a conclusion with another checkout's.

    python -m benchmarks.conclusion PATH [--rounds N]

Each side runs in a process of its own, and they take turns, so that all meet the same load on the machine.
"""

import argparse
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from statistics import mean, stdev

HERE = Path(__file__).resolve().parent
WARM_UP_ROUNDS = 3


def start(checkout: Path, *options: str) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": str(checkout), "DJANGO_SETTINGS_MODULE": "tests.settings"}
    environment.pop("TEST_DATABASE_URL", None)
    command = [sys.executable, "-B", "-P", str(HERE / "signer.py"), *options]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, cwd=checkout, env=environment, stdin=pipe, stdout=pipe, text=True)


def cpu_s_of_next(signer: subprocess.Popen[str]) -> float:
    assert signer.stdout
    print(file=signer.stdin, flush=True)
    return float(signer.stdout.readline() or sys.exit("A signer has failed: see its message above."))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("checkout", type=Path, help="the other checkout, with its translations compiled")
    parser.add_argument("--rounds", type=int, default=60)
    arguments = parser.parse_args()
    if not (arguments.checkout / "screening/locale/ru/LC_MESSAGES/django.mo").exists():
        parser.error("that is no checkout with compiled translations: run scripts/translations in it")
    if arguments.rounds < 2:
        parser.error("at least two rounds are needed")
    with ExitStack() as stack:
        signers = {
            "The other checkout": stack.enter_context(start(arguments.checkout.resolve())),
            "This one": stack.enter_context(start(HERE.parents[1])),
            "With letterhead, logo and class": stack.enter_context(start(HERE.parents[1], "--letterhead")),
        }
        times_s: dict[str, list[float]] = {name: [] for name in signers}
        for round in range(WARM_UP_ROUNDS + arguments.rounds):
            for name in list(signers)[:: 1 if round % 2 else -1]:
                times_s[name].append(cpu_s_of_next(signers[name]))
    measured = {name: times[WARM_UP_ROUNDS:] for name, times in times_s.items()}
    theirs = measured["The other checkout"]
    for name, times in measured.items():
        error = stdev(own - other for own, other in zip(times, theirs, strict=True)) / len(times) ** 0.5
        ratio = f", {mean(times) / mean(theirs):.3f} ± {error / mean(theirs):.3f} of the other's"
        print(f"{name}: {1000 * mean(times):.0f} ms{'' if times is theirs else ratio}")
    return int(any(mean(times) > mean(theirs) for times in measured.values()))


if __name__ == "__main__":
    sys.exit(main())
