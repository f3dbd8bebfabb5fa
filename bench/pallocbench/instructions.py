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


def _count(job: Job, run: Run) -> dict[str, float] | str:
    command = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={os.devnull}"]
    if job.counted_calls:
        command.append("--toggle-collect=counted")
    preload = {"LD_PRELOAD": str(run.preload)} if run.preload else {}
    done = subprocess.run(
        [*command, *run.counted],
        env={**os.environ, **run.environment, **preload},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
    )
    found = re.search(r"Collected : (\d+)", done.stderr)
    if done.returncode != 0 or not found:
        return f"under callgrind, exit status {done.returncode}: {done.stderr[-1500:]}"
    if job.counted_calls:
        return {"call_instructions": int(found[1]) / job.counted_calls}
    return {"instructions": int(found[1])}


def count_instructions(jobs: list[Job]) -> None:
    """Adds a count to each cell whose run has a command for that."""
    cells = [
        (job.row.cells[column], job, run)
        for job in jobs
        for column, run in job.runs.items()
        if run.counted and not job.row.cells[column].error
    ]
    if cells and not shutil.which("valgrind"):
        progress.warn("no instructions were counted: install valgrind")
        return
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        counts = pool.map(lambda each: _count(*each[1:]), cells)
        for done, ((cell, _, _), count) in enumerate(zip(cells, counts), 1):
            progress.show(f"[{done}/{len(cells)}] counting instructions")
            if isinstance(count, str):
                cell.error = count
            else:
                cell.add(count)
