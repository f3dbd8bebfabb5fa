"""The fuzz benchmark: libFuzzer targets under AddressSanitizer and under Palloc."""

import argparse
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from . import BenchError, progress, variants
from .programs import HERE, PROGRAMS, Recipe
from .results import Results, Row
from .runner import Job, RunFailed, Runner, rotated, scratch_runner
from .selection import select
from .sources import cmark_dir, debian_tree, users_sources, zlib_dir
from .variants import PLACEHOLDER, Builder

FLAG = "-fsanitize=fuzzer"
# Both of the first two keep all their defaults, the leak check among them.
KINDS = {
    **{name: replace(variants.KINDS[name], asan_options="") for name in ("asan", "drop-in")},
    "full": variants.KINDS["full"],
}
# Inputs have their full length from the start, and the clock decides nothing.
SETTINGS = ["-max_len=256", "-len_control=0", "-reload=0", "-print_funcs=0"]
USERS_INPUTS = 100_000


@dataclass(frozen=True)
class Target:
    """The library of the standard program of the same name, with a fuzz target for its main."""

    source: Callable[[], Path]
    samples: Callable[[], list[Path]]
    inputs: int


def _pugixml_tests() -> Path:
    return debian_tree("pugixml") / "tests"


TARGETS = {
    "cmark": Target(
        lambda: cmark_dir() / "test/cmark-fuzz.c",
        lambda: [cmark_dir() / "test/afl_test_cases/test.md"],
        5_000,
    ),
    "pugixml": Target(
        lambda: _pugixml_tests() / "fuzz_parse.cpp",
        lambda: sorted(_pugixml_tests().glob("data_fuzz_parse/*")),
        100_000,
    ),
    "zlib": Target(lambda: HERE / "zlib_fuzzer.c", lambda: [zlib_dir() / "README"], 20_000),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--targets", metavar="PATTERNS", help=f"from {', '.join(TARGETS)}")
    parser.add_argument("--sources", metavar="FILE", type=Path, nargs="+", help="your own target")
    variants.add_arguments(parser, KINDS)


def _job(builder: Builder, name: str, recipe: Recipe, inputs: int, samples: list[Path]) -> Job:
    recipe = Recipe(recipe.sources, [*recipe.flags, FLAG], [*recipe.link_flags, FLAG])
    command = [PLACEHOLDER, f"-runs={max(1, inputs)}", *SETTINGS]
    if samples:
        command.append("-seed_inputs=" + ",".join(map(str, samples)))
    return builder.job(Row(name), recipe, command, [], with_costs=False)


def _standard_job(builder: Builder, name: str, percent: int) -> Job:
    target, program = TARGETS[name], PROGRAMS[name].recipe()
    recipe = replace(program, sources=[target.source(), *program.sources[1:]])
    return _job(builder, name, recipe, target.inputs * percent // 100, target.samples())


def plan(options: argparse.Namespace) -> tuple[Results, list[Job]]:
    if options.sources and options.targets:
        raise BenchError("give either --sources or --targets")
    names = select("target", options.targets, TARGETS)
    builder = Builder(options, KINDS)
    if options.sources:
        own = Recipe(users_sources(options.sources))
        jobs = [_job(builder, own.sources[0].name, own, USERS_INPUTS * options.size // 100, [])]
    else:
        jobs = [_standard_job(builder, name, options.size) for name in names]
    return builder.results("fuzz", [job.row for job in jobs]), jobs


def _fuzz(runner: Runner, job: Job, column: str, seed: int) -> tuple[dict[str, float], list[str]]:
    """The figures of one run, and each input that it kept, as libFuzzer describes it."""
    run = job.runs[column]
    command = [*run.command, f"-seed={seed}", f"-artifact_prefix={runner.scratch}/"]
    seeded = Job(job.row, {column: replace(run, command=command)}, pinned=True)
    usage = runner.measure(seeded, column)
    log = (runner.scratch / "stderr").read_text(errors="replace")
    counters = re.search(r"\((\d+) inline 8-bit counters\)", log)
    end = re.search(r"(?m)^#(\d+)\s+DONE +cov: (\d+)", log)
    if not counters or not end:
        raise RunFailed("libFuzzer did not report its counters and its end")
    figures = {
        "inputs_per_second": int(end[1]) / usage["cpu_seconds"],
        "counters": int(counters[1]),
        "counters_reached": int(end[2]),
        "peak_kib": usage["peak_kib"],
    }
    steps = re.findall(r"(?m)^#\d+\s+(?:NEW|REDUCE|DONE) .*", log)
    return figures, [re.sub(r"exec/s: \d+ rss: \d+Mb", "", step) for step in steps]


def measure(jobs: list[Job], rounds: int, timeout: float) -> None:
    """Each round has a seed of its own, since builds take different paths from the same one. A
    last round takes the first seed again, and only shows whether the run repeats."""
    first_steps: dict[tuple[str, str], list[str]] = {}
    with scratch_runner(timeout) as runner:
        for number in range(rounds + 1):
            for job in jobs:
                for column in rotated(list(job.runs), number):
                    cell = job.row.cells[column]
                    if cell.error:
                        continue
                    progress.show(f"[round {number + 1}] {job.row.label}: {column}")
                    try:
                        figures, steps = _fuzz(runner, job, column, seed=1 + number % rounds)
                    except RunFailed as failure:
                        cell.error = str(failure)
                        continue
                    first = first_steps.setdefault((job.row.name, column), steps)
                    cell.add(figures if number < rounds else {"repeats": int(steps == first)})
