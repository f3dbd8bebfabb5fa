"""The runner, the suites and the reports behind bench/run."""

from pathlib import Path

BENCH_DIR = Path(__file__).resolve().parent.parent
DEFAULT_BUILD_DIR = BENCH_DIR.parent / "build"


class BenchError(Exception):
    """A failure whose message is all that the user needs."""
