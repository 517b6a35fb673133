#!/usr/bin/env python3
"""Compares one single-threaded process with several MPI ranks, in time and in peak memory.

Usage: bench/ranks.py [--ranks 2] [--program build/bin/proxflow] [ARGUMENT OF proxflow run...]

It also runs that many independent processes side by side. They exchange nothing, so what they lose
against one alone is lost to the memory system, and bounds the speed-up of any ranks.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DEFAULT = ["rendezvous", "--graph", "grid:1000x1000", "--t-end", "10", "--tol", "1e-4"]
SELF = [sys.executable, str(Path(__file__).resolve()), "--measure"]


def measure(folder: str, command: list[str]) -> int:
    """Runs as one rank, and leaves the command's peak memory in the folder."""
    status = subprocess.call(command, close_fds=False)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    (Path(folder) / str(os.getpid())).write_text(str(peak / 1024))
    return status


def run(launcher: list[str], command: list[str], copies: int = 1) -> tuple[float, float, float]:
    """The seconds of integration and in all, and the largest peak of any process in MiB."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.monotonic()
        words = [*launcher, *SELF, folder, *command]
        jobs = [subprocess.Popen(words, stdout=subprocess.PIPE) for _ in range(copies)]
        reports = [json.loads(job.communicate()[0]) for job in jobs]
        elapsed = time.monotonic() - started
        for report in reports:
            if report["status"] not in ("ok", "max_steps"):
                sys.exit(report["message"])
        peak = max(float(path.read_text()) for path in Path(folder).iterdir())
    seconds = max(float(report["seconds"]) for report in reports)
    print(f"{seconds:8.2f} s {elapsed:8.2f} s {peak:7.0f} MiB {reports[0]['steps']:6} steps")
    return seconds, elapsed, peak


def main() -> None:
    if sys.argv[1:2] == ["--measure"]:
        sys.exit(measure(sys.argv[2], sys.argv[3:]))
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--program", default=str(ROOT / "build/bin/proxflow"))
    parser.add_argument("--no-bound", action="store_true", help="skip the independent processes")
    options, given = parser.parse_known_args()
    command = [options.program, "run", *(given or DEFAULT), "--threads", "1", "--json", "--quiet"]
    ranks = options.ranks

    print(f"{'':24}{'stepping':>10} {'in all':>10} {'peak':>11}")
    print(f"{'one process':24}", end="", flush=True)
    alone = run([], command)
    print(f"{f'{ranks} ranks':24}", end="", flush=True)
    spread = run([str(ROOT / "scripts/mpirun-here"), str(ranks)], command)
    if not options.no_bound:
        print(f"{f'{ranks} independent processes':24}", end="", flush=True)
        crowded = run([], command, ranks)
        print(f"the memory system bounds the speed-up at {ranks * alone[0] / crowded[0]:.2f}")
    print(f"speed-up {alone[0] / spread[0]:.2f} stepping, {alone[1] / spread[1]:.2f} in all")
    print(f"each rank needs at most {spread[2] / alone[2]:.0%} of the memory")


if __name__ == "__main__":
    main()
