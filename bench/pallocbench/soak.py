"""The soak test: servers under load for a long time must raise no report and must not grow."""

import argparse
import contextlib
import os
import re
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from . import BenchError, progress, variants
from .results import Cell, Results, Row
from .runner import Job
from .selection import positive, select
from .servers import SERVERS, Server
from .variants import BASELINE, Builder

KINDS = {
    name: variants.KINDS[name]
    for name in (BASELINE, "writes", "harden", "full", "run", "run-check")
}
SAMPLES = 120
BURSTS_PER_SOAK = 150  # so a burst takes four seconds by default
ALLOWED_GROWTH, ALLOWED_GROWTH_KIB = 1.05, 1024
PATIENCE_SECONDS = 120


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--servers", metavar="PATTERNS", help=f"from {', '.join(SERVERS)}")
    variants.add_columns(parser, KINDS)
    add("--seconds", metavar="N", type=positive, default=600, help="under load (default: 600)")
    add(
        "--throughput-only",
        action="store_true",
        help=f"stop after the timed bursts, each of which takes 1/{BURSTS_PER_SOAK} of --seconds",
    )


def plan(options: argparse.Namespace) -> tuple[Results, list[Job]]:
    builder = Builder(options, KINDS)
    rows = [Row(name) for name in select("server", options.servers, SERVERS)]
    for row in rows:
        for build, variant in builder.variants.items():
            SERVERS[row.name].build(variant.compiler)
            row.cells[build] = Cell()
    results = builder.results("soak", rows)
    if not options.throughput_only:
        results.about["seconds under load"] = str(options.seconds)
    return results, []


def _private_kib(pid: int) -> int:
    """The anonymous memory of a process and its descendants, with shared pages counted once."""
    try:
        found = re.search(r"Pss_Anon: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except (FileNotFoundError, ProcessLookupError):  # it has just ended
        return 0
    return (int(found[1]) if found else 0) + sum(_private_kib(int(each)) for each in children)


@contextlib.contextmanager
def _ending(process: "subprocess.Popen[bytes]") -> Iterator["subprocess.Popen[bytes]"]:
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@dataclass
class Subject:
    """A server under test. The first thing that goes wrong stays in its cell."""

    server: Server
    cell: Cell
    pid: int = 0

    @contextlib.contextmanager
    def noting_failure(self) -> Iterator[None]:
        try:
            yield
        except (ChildProcessError, subprocess.TimeoutExpired) as failure:
            self.cell.error = self.cell.error or str(failure)

    def _await(self, process: "subprocess.Popen[bytes]") -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(ChildProcessError):
                self.server.served()
                return
            time.sleep(0.1)
        raise ChildProcessError(f"it did not start: {self.server.log('server.log')[-1500:]}")

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        with contextlib.ExitStack() as cleanup:
            with self.noting_failure():
                process = self.server.spawn(self.server.serve(), "server.log")
                self.pid = cleanup.enter_context(_ending(process)).pid
                self._await(process)
                self.server.fill()
            yield
            with self.noting_failure():
                if self.pid:
                    process.send_signal(self.server.stop_signal)
                    if status := process.wait(PATIENCE_SECONDS):
                        raise ChildProcessError(f"the server ended with status {status}")
        log = self.server.log("server.log") if self.pid else ""
        if report := re.search(r"(?s)[^\n]*Palloc: .{,3000}", log):
            self.cell.error = report[0]

    @contextlib.contextmanager
    def loaded(self, metric: str, per: float) -> Iterator[None]:
        """Keeps the load on, and then records the requests that were served, divided by `per`."""
        before = 0
        with self.noting_failure():
            before = self.server.served()
        with _ending(self.server.spawn(self.server.load(), "load.log")) as load:
            yield
            stopped_early = load.poll() is not None
        with self.noting_failure():
            if stopped_early:
                raise ChildProcessError(f"the load ended: {self.server.log('load.log')[-1500:]}")
            self.cell.add({metric: (self.server.served() - before) / per})

    def judge_memory(self, samples: list[int]) -> None:
        """The first quarter is for warming up."""
        quarter = len(samples) // 4
        early, late = median(samples[quarter : 2 * quarter]), median(samples[-quarter:])
        self.cell.add({"early_kib": early, "late_kib": late})
        if late > early * ALLOWED_GROWTH + ALLOWED_GROWTH_KIB and not self.cell.error:
            self.cell.error = f"its memory grew from {early:.0f} KiB to {late:.0f} KiB"


def soak(subjects: list[Subject], seconds: float, rounds: int, only_timed: bool = False) -> None:
    """Times each server alone in short bursts, and then loads all of them at once."""
    with contextlib.ExitStack() as servers:
        for subject in subjects:
            servers.enter_context(subject.running())
        burst = seconds / BURSTS_PER_SOAK
        for number in range(rounds):
            progress.show(f"[round {number + 1}] throughput")
            first = number % len(subjects)
            for subject in [s for s in subjects[first:] + subjects[:first] if not s.cell.error]:
                with subject.loaded("requests_per_second", burst):
                    time.sleep(burst)
        if only_timed:
            return

        alive = [each for each in subjects if not each.cell.error]
        samples = []
        with contextlib.ExitStack() as loads:
            for subject in alive:
                loads.enter_context(subject.loaded("requests", 1))
            for number in range(SAMPLES if alive else 0):
                progress.show(f"[{number * seconds / SAMPLES:.0f} s of {seconds:g}] soaking")
                time.sleep(seconds / SAMPLES)
                samples.append([_private_kib(each.pid) for each in alive])
        for subject, own in zip(alive, zip(*samples)):
            subject.judge_memory(list(own))


def measure(results: Results, options: argparse.Namespace, rounds: int) -> None:
    if not Path("/proc/thread-self/children").exists():
        raise BenchError("this kernel does not list a process's children in /proc")
    builds = Builder(options, KINDS).variants
    with contextlib.ExitStack() as directories:
        subjects = []
        for row in results.rows:
            kind = SERVERS[row.name]
            plain = kind.build(builds[BASELINE].compiler)
            for build, cell in row.cells.items():
                scratch = directories.enter_context(tempfile.TemporaryDirectory(".palloc-soak"))
                installed, own = kind.build(builds[build].compiler), builds[build].kind
                server = kind(installed, plain, Path(scratch), own.palloc_options)
                if preload := builds[build].preload:
                    server.preload(preload)
                subjects.append(Subject(server, cell))
        soak(subjects, options.seconds, rounds, options.throughput_only)
