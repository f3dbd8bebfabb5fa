"""For the generated and real-program tests: finds the compilers, and reads a run's verdict."""

import os
import re
import resource
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "bench"))

from pallocbench import DEFAULT_BUILD_DIR, BenchError  # noqa: E402

CLEAN = "clean"
QUIET = {"PALLOC_OPTIONS": "symbolize=0", "ASAN_OPTIONS": "symbolize=0:detect_leaks=0"}
REPORT = re.compile(r"(?:ERROR|SUMMARY): (?:Palloc|AddressSanitizer|Model): ([\w-]+)")


@dataclass(frozen=True)
class Outcome:
    verdict: str  # CLEAN, the kind of report, or how the program ended otherwise
    stdout: bytes
    stderr: str


def run(command, environment=QUIET, timeout=60, cwd=None):
    try:
        done = subprocess.run(
            [str(word) for word in command],
            env={**os.environ, **environment},
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=timeout,
        )
    except subprocess.TimeoutExpired:
        return Outcome("timeout", b"", "")
    stderr = done.stderr.decode(errors="replace")
    if report := REPORT.search(stderr):
        verdict = report[1] if done.returncode else f"{report[1]}, yet exit status 0"
    else:
        verdict = f"status {done.returncode}" if done.returncode else CLEAN
    return Outcome(verdict, done.stdout, stderr)


def main(parser, test):
    """Runs test(options), which returns a list of failures, and exits."""
    parser.add_argument(
        "--build-dir",
        metavar="DIR",
        type=lambda text: Path(text).resolve(),
        default=DEFAULT_BUILD_DIR,
        help="Palloc's build tree or installation (default: build)",
    )
    options = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        failures = test(options)
    except (BenchError, OSError) as error:
        parser.exit(2, f"{parser.prog}: {error}\n")
    for failure in failures:
        print("FAILED:", failure)
    print(f"{len(failures)} failures")
    sys.exit(1 if failures else 0)
