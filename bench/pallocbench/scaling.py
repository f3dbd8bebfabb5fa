"""The scaling benchmark: whether a call or an allocation gets dearer as the process grows."""

import argparse
from dataclasses import replace

from . import BENCH_DIR, variants
from .programs import Recipe
from .results import Results, Row
from .runner import Job
from .selection import select
from .toolchain import build_tool
from .variants import BASELINE, PLACEHOLDER, Builder

RECIPE = Recipe([BENCH_DIR / "loads/surroundings.c"], link_flags=["-pthread", "-ldl"])
LIBRARY = BENCH_DIR / "loads/surroundings_library.c"
# A usual number of each, or of its MiB. The program goes on to ten times that.
USUAL = {
    "live-threads": 10,
    "idle-threads": 100,
    "ended-threads": 200,
    "fibers": 300,
    "live-heap": 10,
    "untouched-memory": 1024,
    "libraries": 30,
}
KINDS = {name: variants.KINDS[name] for name in (BASELINE, "full", "drop-in", "asan")}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--loads", metavar="PATTERNS", help=f"from {', '.join(USUAL)}")
    variants.add_arguments(parser, KINDS)


def _job(builder: Builder, name: str, size: int) -> Job:
    library = build_tool(LIBRARY, ["-fPIC"], ["-shared"])
    command = [PLACEHOLDER, str(size), name, str(USUAL[name]), str(library)]
    job = builder.job(Row(name), RECIPE, command, [], with_costs=False)
    return replace(job, own_metrics_only=True, pinned=True)


def plan(options: argparse.Namespace) -> tuple[Results, list[Job]]:
    names = select("load", options.loads, USUAL)
    builder = Builder(options, KINDS)
    jobs = [_job(builder, name, options.size) for name in names]
    return builder.results("scaling", [job.row for job in jobs]), jobs
