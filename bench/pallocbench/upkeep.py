"""The upkeep benchmark: what the full level costs before it checks any access."""

import argparse

from . import variants
from .overhead import standard_job
from .programs import PROGRAMS
from .results import Quotient, Results
from .runner import Job
from .selection import select
from .variants import BASELINE, NO_ACCESS_CHECKS, Builder, Kind

USUAL_PROGRAMS = "re2,stb-truetype,uthash,lua,json,stb-png,duktape,sqlite"
NO_CHECKS = Kind(("--palloc-level=full", *NO_ACCESS_CHECKS))
KINDS = {
    BASELINE: variants.KINDS[BASELINE],
    "palloc2": variants.KINDS["palloc2"],
    "palloc2-hold": variants.KINDS["palloc2"].with_options("hold_freed=1"),
    "no-checks-no-hold": NO_CHECKS.with_options("hold_freed=0"),
    "no-checks": NO_CHECKS,
    "full": variants.KINDS["full"],
}
QUOTIENTS = [
    Quotient("holding", "no-checks", "no-checks-no-hold"),
    Quotient("other upkeep", "no-checks-no-hold", "palloc2"),
    Quotient("access checks", "full", "no-checks"),
    Quotient("holding unchecked", "palloc2-hold", "palloc2"),
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--programs",
        metavar="PATTERNS",
        default=USUAL_PROGRAMS,
        help=f"from those of overhead (default: {USUAL_PROGRAMS})",
    )
    variants.add_arguments(parser, KINDS)


def plan(options: argparse.Namespace) -> tuple[Results, list[Job]]:
    names = select("program", options.programs, PROGRAMS)
    builder = Builder(options, KINDS)
    jobs = [
        standard_job(builder, name, options.size, with_instructions=False, with_costs=False)
        for name in names
    ]
    return builder.results("upkeep", [job.row for job in jobs], QUOTIENTS), jobs
