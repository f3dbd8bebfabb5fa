"""The overhead benchmark: the same sources, unchecked and under each checker."""

import argparse
import os
import shlex
from dataclasses import dataclass, replace
from pathlib import Path

from . import BenchError, instructions
from .large_function import large_function
from .programs import PROGRAMS, Built, Recipe, build
from .results import Cell, Results, Row
from .runner import Job, Run
from .selection import name_and_value, select
from .toolchain import Compiler, cached, compile_source, palloc_compiler, stock_clang, version_of

BASELINE = "glibc"
BUILDS = [BASELINE, "palloc2", "full", "harden", "strict", "drop-in", "asan"]
COMPILE_SCALING = "compile-scaling"
FUNCTION_STATEMENTS = 300
PLACEHOLDER = "{program}"


@dataclass(frozen=True)
class Variant:
    compiler: Compiler
    linker: Compiler
    symbol: bytes = b""  # a prefix that its objects must mention, as proof of instrumentation
    asan_options: str = ""
    runs_under_valgrind: bool = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    names = ", ".join([*PROGRAMS, COMPILE_SCALING])
    parser.add_argument("--programs", metavar="PATTERNS", help=f"from {names}")
    parser.add_argument(
        "--builds", metavar="PATTERNS", help=f"from {', '.join(BUILDS)}; {BASELINE} always runs"
    )
    parser.add_argument(
        "--add-build",
        metavar="NAME=FLAGS",
        type=name_and_value,
        action="append",
        default=[],
        help="one more column: palloc-cc with these flags",
    )
    parser.add_argument(
        "--sources",
        metavar="FILE",
        type=Path,
        nargs="+",
        help=f"your own C and C++ files. What follows -- is the program's arguments, or a whole "
        f"command if {PLACEHOLDER} stands in it for the program",
    )
    parser.add_argument(
        "--flags", type=shlex.split, default=[], help="for every compile, after -O2: --flags='-I.'"
    )
    parser.add_argument(
        "--link-flags", type=shlex.split, default=[], help="for --sources: --link-flags=-lm"
    )
    parser.add_argument(
        "--recompile", action="store_true", help="measure compile times again, ignoring the cache"
    )
    parser.add_argument("--no-instructions", action="store_true", help="do not run callgrind")


def _variant(name: str, build_dir: Path) -> Variant:
    if name == BASELINE:
        return Variant(stock_clang(build_dir), stock_clang(build_dir))
    if name == "palloc2":
        return Variant(stock_clang(build_dir), palloc_compiler(build_dir))
    if name == "asan":
        asan = stock_clang(build_dir, "-fsanitize=address")
        # The levels look for leaks only on request, so AddressSanitizer is spared that work too.
        return Variant(asan, asan, b"__asan_", "detect_leaks=0", runs_under_valgrind=False)
    if name == "drop-in":
        # It looks for leaks, but a program that has some can still be timed.
        checked = palloc_compiler(build_dir, "-fsanitize=address")
        return Variant(checked, checked, b"__palloc_", "exitcode=0")
    checked = palloc_compiler(build_dir, f"--palloc-level={name}")
    return Variant(checked, checked, b"__palloc_")


def _variants(options: argparse.Namespace) -> dict[str, Variant]:
    names = [BASELINE, *select("build", options.builds, BUILDS)]
    variants = {name: _variant(name, options.build_dir) for name in names}
    for name, flags in options.add_build:
        if name in variants:
            raise BenchError(f"there are two builds named {name}")
        checked = palloc_compiler(options.build_dir, *shlex.split(flags))
        variants[name] = Variant(checked, checked, b"__palloc_")
    return variants


def _with_program(command: list[str], program: Path) -> list[str]:
    return [word.replace(PLACEHOLDER, str(program)) for word in command]


class Builder:
    """Builds a recipe in every variant. Under --recompile, it compiles each recipe anew once."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.variants = _variants(options)
        self.flags = ["-O2", *options.flags]
        self.recompile = options.recompile
        self.seen: set[str] = set()

    def _is_due(self, *what: object) -> bool:
        due = self.recompile and repr(what) not in self.seen
        self.seen.add(repr(what))
        return bool(due)

    def _build(self, recipe: Recipe, variant: Variant) -> Built:
        afresh = self._is_due(recipe, variant.compiler)
        built = build(recipe, variant.compiler, variant.linker, self.flags, afresh)
        if not any(variant.symbol in each.path.read_bytes() for each in built.objects):
            raise BenchError(f"{variant.compiler.cc} added no checks to {recipe.sources[0]}")
        return built

    def job(self, row: Row, recipe: Recipe, command: list[str], counted: list[str]) -> Job:
        runs = {}
        for name, variant in self.variants.items():
            built = self._build(recipe, variant)
            row.cells[name] = Cell()
            if not row.group:
                row.cells[name].add(
                    {
                        "code_bytes": sum(each.code_bytes for each in built.objects),
                        "compile_seconds": sum(each.compile_seconds for each in built.objects),
                    }
                )
            runs[name] = Run(
                _with_program(command, built.path),
                malloc_from=None if name == BASELINE else built.path,
                environment={"ASAN_OPTIONS": variant.asan_options},
                counted=_with_program(counted, built.path) if variant.runs_under_valgrind else [],
            )
        return Job(row, runs)

    def compile_scaling(self, percent: int) -> list[Row]:
        rows = []
        smaller = max(1, FUNCTION_STATEMENTS * percent // 100)
        for statements in (smaller, 10 * smaller):
            text = large_function(statements)
            source = cached("sources", text, lambda made: (made / "large.c").write_text(text))
            row = Row(f"{statements:,} statements", group="A function ten times as large")
            for name, variant in self.variants.items():
                afresh = self._is_due(statements, variant.compiler)
                made = compile_source(variant.compiler, source / "large.c", self.flags, afresh)
                row.cells[name] = Cell({"function_seconds": [made.compile_seconds]})
            rows.append(row)
        for name in self.variants:
            small, large = (row.cells[name].samples["function_seconds"][0] for row in rows)
            rows[1].cells[name].add({"function_growth": large / small})
        return rows


def _users_job(builder: Builder, options: argparse.Namespace) -> Job:
    for source in options.sources:
        if not source.is_file():
            raise BenchError(f"there is no source file {source}")
    # Relative, so that the compiler runs where the user's own relative flags make sense.
    sources = [Path(os.path.relpath(source)) for source in options.sources]
    command = options.command
    if not any(PLACEHOLDER in word for word in command):
        command = [PLACEHOLDER, *command]
    job = builder.job(Row(sources[0].name), Recipe(sources, [], options.link_flags), command, [])
    # A user's command may also start other programs, which keep glibc's heap.
    job.runs = {name: replace(run, malloc_from=None) for name, run in job.runs.items()}
    return job


def _standard_job(builder: Builder, name: str, options: argparse.Namespace) -> Job:
    program = PROGRAMS[name]
    command = program.command(Path(PLACEHOLDER), options.size)
    counted = program.command(Path(PLACEHOLDER), max(1, options.size * instructions.PERCENT // 100))
    if options.no_instructions or program.group:
        counted = []
    job = builder.job(Row(name, group=program.group), program.recipe(), command, counted)
    return replace(job, pinned=True)


def plan(options: argparse.Namespace) -> tuple[Results, list[Job]]:
    if options.sources and options.programs:
        raise BenchError("give either --sources or --programs")
    if not options.sources and (options.command or options.link_flags):
        raise BenchError("a command and --link-flags need --sources")
    names = select("program", options.programs, [*PROGRAMS, COMPILE_SCALING])
    builder = Builder(options)
    jobs, scaling_rows = [], []
    if options.sources:
        jobs, names = [_users_job(builder, options)], []
    for name in names:
        if name == COMPILE_SCALING:
            scaling_rows = builder.compile_scaling(options.size)
        else:
            jobs.append(_standard_job(builder, name, options))
    about = {
        "compiler": version_of(stock_clang(options.build_dir).cc),
        "flags": shlex.join(builder.flags),
    }
    rows = [*(job.row for job in jobs), *scaling_rows]
    return Results("overhead", list(builder.variants), [], about, rows), jobs
