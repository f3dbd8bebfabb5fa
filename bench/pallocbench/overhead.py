"""The overhead benchmark: the same sources, unchecked and under each checker."""

import argparse
import shlex
from dataclasses import replace
from pathlib import Path

from . import BenchError, instructions, variants
from .large_function import large_function
from .programs import CORE_PROGRAMS, PROGRAMS, Recipe
from .results import Cell, Results, Row
from .runner import Job
from .selection import select
from .toolchain import cached, compile_source
from .sources import users_sources
from .variants import COST_OF_CHECK, KINDS, PLACEHOLDER, Builder

COMPILE_SCALING = "compile-scaling"
FUNCTION_STATEMENTS = 300


def add_arguments(parser: argparse.ArgumentParser) -> None:
    names = ", ".join([*PROGRAMS, COMPILE_SCALING])
    parser.add_argument("--programs", metavar="PATTERNS", help=f"from {names}")
    variants.add_arguments(parser, KINDS)
    parser.add_argument(
        "--sources",
        metavar="FILE",
        type=Path,
        nargs="+",
        help=f"your own C and C++ files. What follows -- is the program's arguments, or a whole "
        f"command if {PLACEHOLDER} stands in it for the program",
    )
    parser.add_argument(
        "--link-flags", type=shlex.split, default=[], help="for --sources: --link-flags=-lm"
    )
    parser.add_argument(
        "--recompile", action="store_true", help="measure compile times again, ignoring the cache"
    )
    parser.add_argument("--no-instructions", action="store_true", help="do not run callgrind")


def _compile_scaling(builder: Builder, percent: int) -> list[Row]:
    rows = []
    smaller = max(1, FUNCTION_STATEMENTS * percent // 100)
    for statements in (smaller, 10 * smaller):
        text = large_function(statements)
        source = cached("sources", text, lambda made: (made / "large.c").write_text(text))
        row = Row(f"{statements:,} statements", group="A function ten times as large")
        for name, variant in builder.variants.items():
            afresh = builder.is_due(statements, variant.compiler)
            made = compile_source(variant.compiler, source / "large.c", builder.flags, afresh)
            row.cells[name] = Cell({"function_seconds": [made.compile_seconds]})
        rows.append(row)
    for name in builder.variants:
        small, large = (row.cells[name].samples["function_seconds"][0] for row in rows)
        rows[1].cells[name].add({"function_growth": large / small})
    return rows


def _users_job(builder: Builder, options: argparse.Namespace) -> Job:
    sources = users_sources(options.sources)
    command = options.command
    if not any(PLACEHOLDER in word for word in command):
        command = [PLACEHOLDER, *command]
    recipe = Recipe(sources, [], options.link_flags)
    job = builder.job(Row(sources[0].name), recipe, command, [], with_costs=True)
    # A user's command may also start other programs, which keep glibc's heap.
    job.runs = {name: replace(run, malloc_from=None) for name, run in job.runs.items()}
    return job


def standard_job(
    builder: Builder, name: str, percent: int, with_instructions: bool, with_costs: bool
) -> Job:
    program = PROGRAMS[name]
    command = program.command(Path(PLACEHOLDER), percent)
    counted = program.command(Path(PLACEHOLDER), max(1, percent * instructions.PERCENT // 100))
    if not with_instructions or program.group:
        counted = []
    row = Row(name, group=program.group, core=name in CORE_PROGRAMS)
    job = builder.job(row, program.recipe(), command, counted, with_costs and not program.group)
    return replace(job, pinned=True)


def plan(options: argparse.Namespace) -> tuple[Results, list[Job]]:
    if options.sources and options.programs:
        raise BenchError("give either --sources or --programs")
    if not options.sources and (options.command or options.link_flags):
        raise BenchError("a command and --link-flags need --sources")
    names = select("program", options.programs, [*PROGRAMS, COMPILE_SCALING])
    builder = Builder(options, KINDS)
    jobs, scaling_rows = [], []
    if options.sources:
        jobs, names = [_users_job(builder, options)], []
    for name in names:
        if name == COMPILE_SCALING:
            scaling_rows = _compile_scaling(builder, options.size)
        else:
            counts = not options.no_instructions
            jobs.append(standard_job(builder, name, options.size, counts, with_costs=True))
    rows = [*(job.row for job in jobs), *scaling_rows]
    return builder.results("overhead", rows, [COST_OF_CHECK]), jobs
