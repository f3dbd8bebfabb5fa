"""The calls benchmark: one allocation with its free, and one short call of a string function."""

import argparse
from dataclasses import replace

from . import BENCH_DIR, variants
from .programs import Recipe
from .results import Results, Row
from .runner import Job
from .selection import select
from .variants import BASELINE, PLACEHOLDER, Builder

SOURCE = BENCH_DIR / "loads/calls.cpp"
# How many of each callgrind counts. The pairs are enough for several sweeps.
PAIRS = dict.fromkeys(["new-delete", "malloc-free"], 500_000)
STRING_CALLS = "strlen strlen-stack strlen-global strnlen strcmp strncmp strchr strcpy"
MEMORY_CALLS = "memcpy memmove memset memcmp memchr"
COUNTED = {**PAIRS, **dict.fromkeys([*STRING_CALLS.split(), *MEMORY_CALLS.split()], 10_000)}
TIMED = 2_000_000
KINDS = {
    **{name: variants.KINDS[name] for name in (BASELINE, "palloc2", "harden", "full")},
    "drop-in-no-stacks": variants.KINDS["drop-in"].with_options("malloc_context_size=0"),
    **{name: variants.KINDS[name] for name in ("drop-in", "asan")},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--calls", metavar="PATTERNS", help=f"from {', '.join(COUNTED)}")
    variants.add_arguments(parser, KINDS)
    parser.add_argument("--no-instructions", action="store_true", help="do not run callgrind")


def _job(builder: Builder, name: str, options: argparse.Namespace) -> Job:
    timed, counted = (max(1, each * options.size // 100) for each in (TIMED, COUNTED[name]))
    job = builder.job(
        Row(name),
        Recipe([SOURCE]),
        [PLACEHOLDER, str(timed), name],
        [] if options.no_instructions else [PLACEHOLDER, str(counted), name],
        with_costs=False,
    )
    return replace(job, own_metrics_only=True, pinned=True, counted_calls=counted)


def plan(options: argparse.Namespace) -> tuple[Results, list[Job]]:
    names = select("call", options.calls, COUNTED)
    builder = Builder(options, KINDS)
    jobs = [_job(builder, name, options) for name in names]
    return builder.results("calls", [job.row for job in jobs]), jobs
