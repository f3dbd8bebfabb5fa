"""The runner, the suites and the reports behind bench/run."""

import sys
from pathlib import Path

BENCH_DIR = Path(__file__).resolve().parent.parent
DEFAULT_BUILD_DIR = BENCH_DIR.parent / "build"

sys.path.append(str(BENCH_DIR.parent / "corpus"))  # for its way to fetch source packages


class BenchError(Exception):
    """A failure whose message is all that the user needs."""
