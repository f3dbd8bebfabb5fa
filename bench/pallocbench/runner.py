"""Runs the cells of a benchmark in interleaved rounds, and checks each run."""

import contextlib
import hashlib
import os
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from . import BENCH_DIR, BenchError, progress
from .interval import centre_and_margin
from .results import Cell, Row
from .summary import round_ratios
from .toolchain import build_tool

METRIC_PREFIX = b"palloc-bench-metric "


@dataclass(frozen=True)
class Run:
    command: list[str]
    preload: Path | None = None
    malloc_from: Path | None = None  # the file that must provide the malloc of every process
    environment: dict[str, str] = field(default_factory=dict)
    counted: list[str] = field(default_factory=list)  # the command whose instructions to count


@dataclass
class Job:
    """A row, and how to run it under each column. The baseline comes first."""

    row: Row
    runs: dict[str, Run]
    input_file: Path | None = None
    compare_output: bool = True
    own_metrics_only: bool = False  # keep what the program prints, and not its time and memory
    pinned: bool = False  # one thread runs at a time, so one core serves and CPU time tells
    counted_calls: int = 0  # if set, count only the function `counted`, and divide by this
    expected_output: str = ""  # a digest, set by the first run


@dataclass(frozen=True)
class Rounds:
    """After the least, a pinned cell runs on until its interval is within `precision` percent."""

    least: int
    most: int = 0
    precision: float = 0


class RunFailed(Exception):
    pass


def _keep_to_one_core() -> None:
    """The last one, since the first tends to serve the machine's interrupts."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


class Runner:
    def __init__(self, scratch: Path, timeout: float) -> None:
        self.scratch = scratch
        self.timeout = timeout
        self.launcher = build_tool(BENCH_DIR / "harness/measure.c")
        self.probe = build_tool(BENCH_DIR / "harness/probe.c", ["-fPIC"], ["-shared", "-ldl"])

    def _preloadable(self, library: Path) -> str:
        """LD_PRELOAD splits at spaces and colons, so libraries go by links with plain names."""
        alias = self.scratch / (hashlib.sha256(bytes(library)).hexdigest()[:16] + ".so")
        if not alias.is_symlink():
            alias.symlink_to(library)
        return str(alias)

    def _launch(self, run: Run, job: Job) -> None:
        libraries = [self.probe, run.preload] if run.preload else [self.probe]
        preload = ":".join(map(self._preloadable, libraries))
        environment = {**os.environ, **run.environment}
        environment["PALLOC_BENCH_PROBE"] = str(self.scratch / "providers")
        environment.pop("LD_PRELOAD", None)
        (self.scratch / "providers").write_bytes(b"")
        with (
            open(job.input_file or os.devnull, "rb") as stdin,
            open(self.scratch / "stdout", "wb") as stdout,
            open(self.scratch / "stderr", "wb") as stderr,
            subprocess.Popen(
                [str(self.launcher), str(self.scratch / "usage"), preload, *run.command],
                stdin=stdin,
                stdout=stdout,
                stderr=stderr,
                env=environment,
                start_new_session=True,
                preexec_fn=_keep_to_one_core if job.pinned else None,
            ) as launcher,
        ):
            try:
                if launcher.wait(self.timeout) != 0:
                    raise RunFailed(f"the launcher failed{self._stderr()}")
            except subprocess.TimeoutExpired as error:
                raise RunFailed(f"still running after {self.timeout:g} s (--timeout)") from error
            finally:
                if launcher.returncode is None:
                    with contextlib.suppress(ProcessLookupError):
                        os.killpg(launcher.pid, signal.SIGKILL)

    def _stderr(self) -> str:
        with open(self.scratch / "stderr", errors="replace") as stderr:
            text = stderr.read(1500).strip()
        return f": {text}" if text else ""

    def _check_heap(self, expected: Path) -> None:
        providers = set(os.fsdecode((self.scratch / "providers").read_bytes()).splitlines())
        if not providers:
            raise RunFailed("the program ignores LD_PRELOAD: is it static or set-uid?")
        for provider in providers:
            if not os.path.exists(provider) or not expected.samefile(provider):
                raise RunFailed(f"malloc came from {provider}, not from {expected}{self._stderr()}")

    def _read_output(self) -> tuple[str, dict[str, float]]:
        digest, metrics = hashlib.sha256(), {}
        with open(self.scratch / "stdout", "rb") as stdout:
            for line in stdout:
                if line.startswith(METRIC_PREFIX):
                    _, name, value = line.decode().split()
                    metrics[name] = float(value)
                else:
                    digest.update(line)
        return digest.hexdigest(), metrics

    def measure(self, job: Job, column: str) -> dict[str, float]:
        run = job.runs[column]
        self._launch(run, job)
        status, seconds, cpu_seconds, peak_kib = (self.scratch / "usage").read_text().split()
        if int(status) < 0:
            raise RunFailed(f"{signal.strsignal(-int(status))}{self._stderr()}")
        if int(status) > 0:
            raise RunFailed(f"exit status {status}{self._stderr()}")
        if run.malloc_from:
            self._check_heap(run.malloc_from)
        output, metrics = self._read_output()
        job.expected_output = job.expected_output or output
        if job.compare_output and output != job.expected_output:
            raise RunFailed("its output differs from that of the first run")
        if job.own_metrics_only:
            return metrics
        return {
            "seconds": float(seconds),
            "cpu_seconds": float(cpu_seconds),
            "peak_kib": int(peak_kib),
        }


def _unsettled(job: Job, rounds_done: int, precision: float) -> list[str]:
    """The columns that need another round, the baseline included. One that stops never resumes,
    so its samples stay paired with the baseline's."""
    baseline, *others = job.runs
    wide = []
    for column in others:
        ratios = round_ratios(job.row, column, baseline, "cpu_seconds")
        if len(ratios) == rounds_done and 100 * centre_and_margin(ratios)[1] > precision:
            wide.append(column)
    return [baseline, *wide] if wide and job.pinned else []


@contextlib.contextmanager
def scratch_runner(timeout: float) -> Iterator[Runner]:
    with tempfile.TemporaryDirectory(prefix="palloc-bench-") as scratch:
        if " " in scratch or ":" in scratch:
            raise BenchError("LD_PRELOAD cannot name a file under a TMPDIR with a space or a colon")
        yield Runner(Path(scratch), timeout)


def rotated(columns: list[str], steps: int) -> list[str]:
    first = steps % max(len(columns), 1)
    return columns[first:] + columns[:first]


def run_jobs(jobs: list[Job], rounds: Rounds, timeout: float) -> None:
    """Fills the jobs' rows. A round runs each cell at most once, and rotates the columns' order."""
    with scratch_runner(timeout) as runner:
        for number in range(max(rounds.least, rounds.most)):
            for job in jobs:
                columns = list(job.runs)
                if number >= rounds.least:
                    columns = _unsettled(job, number, rounds.precision)
                for column in rotated(columns, number):
                    cell = job.row.cells.setdefault(column, Cell())
                    progress.show(f"[round {number + 1}] {job.row.label}: {column}")
                    try:
                        cell.add({} if cell.error else runner.measure(job, column))
                    except RunFailed as failure:
                        cell.error = str(failure)
