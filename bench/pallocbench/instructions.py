"""Counts the instructions that programs run, with callgrind. Unlike time, the count is steady."""

import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

from . import progress
from .runner import Job, Run

# Of the timed workload, since callgrind runs a program some thirty times slower.
PERCENT = 5


def _count(run: Run) -> int | str:
    command = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={os.devnull}", *run.counted]
    done = subprocess.run(
        command,
        env={**os.environ, **run.environment},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
    )
    found = re.search(r"Collected : (\d+)", done.stderr)
    if done.returncode != 0 or not found:
        return f"under callgrind, exit status {done.returncode}: {done.stderr[-1500:]}"
    return int(found[1])


def count_instructions(jobs: list[Job]) -> None:
    """Adds a count to each cell whose run has a command for that."""
    cells = [
        (job.row.cells[column], run)
        for job in jobs
        for column, run in job.runs.items()
        if run.counted and not job.row.cells[column].error
    ]
    if cells and not shutil.which("valgrind"):
        progress.warn("no instructions were counted: install valgrind")
        return
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        counts = pool.map(_count, [run for _, run in cells])
        for done, ((cell, _), count) in enumerate(zip(cells, counts), 1):
            progress.show(f"[{done}/{len(cells)}] counting instructions")
            if isinstance(count, str):
                cell.error = count
            else:
                cell.add({"instructions": count})
