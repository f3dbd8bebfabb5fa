"""The budget benchmark: what --palloc-skip-hot-cutoff saves on a workload that was not profiled."""

import argparse
from dataclasses import replace
from pathlib import Path

from .programs import HERE, PROGRAMS, Recipe, build
from .results import Cell, Results, Row
from .runner import Job, Run
from .selection import select
from .toolchain import Compiler, cached, output_of, palloc_compiler, stock_clang, version_of

BASELINE = "glibc"
CUTOFF = "0.9999"
# What the profiled run has in place of the program's first source, and of its arguments.
TRAINING: dict[str, tuple[Path, list[Path]]] = {
    "duktape": (HERE / "duktape_main.c", [HERE / "duktape_training.js"]),
    "sqlite": (HERE / "sqlite_training.c", []),
}
SUMMARIES = "-Rpass-analysis=palloc"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--programs", metavar="PATTERNS", help=f"from {', '.join(TRAINING)}")
    parser.add_argument("--cutoff", default=CUTOFF, help=f"for the flag (default: {CUTOFF})")


def _profile(name: str, recipe: Recipe, clang: Compiler) -> Path:
    main, arguments = TRAINING[name]
    counting = replace(clang, flags=("-fprofile-instr-generate",))
    recipe = replace(recipe, sources=[main, *recipe.sources[1:]])
    trainer = build(recipe, counting, counting, ["-O1"])

    def train(directory: Path) -> None:
        output_of(["env", "LLVM_PROFILE_FILE=raw", trainer.path, "100", *arguments], directory)
        merger = Path(clang.cc).with_name("llvm-profdata")
        output_of([merger, "merge", "-o", "profile", "raw"], directory)

    key = trainer.path, [each.read_bytes() for each in arguments]
    return cached("profiles", key, train) / "profile"


def _job(name: str, options: argparse.Namespace) -> Job:
    program, clang = PROGRAMS[name], stock_clang(options.build_dir)
    harden = palloc_compiler(options.build_dir, "--palloc-level=harden")
    recipe = program.recipe()
    profiled = [f"-fprofile-instr-use={_profile(name, recipe, clang)}", "-w"]
    columns: dict[str, tuple[Compiler, list[str]]] = {
        BASELINE: (clang, []),
        "glibc-profiled": (clang, profiled),
        "harden-profiled": (harden, profiled),
        "harden-skip-hot": (
            harden,
            [*profiled, f"--palloc-skip-hot-cutoff={options.cutoff}", SUMMARIES],
        ),
    }
    job = Job(Row(name), {}, pinned=True)
    for column, (compiler, flags) in columns.items():
        built = build(recipe, compiler, compiler, ["-O2", *flags])
        cell = job.row.cells[column] = Cell()
        if SUMMARIES in flags:
            kept, skipped = (sum(o.checks[fate] for o in built.objects) for fate in (0, 1))
            cell.add({"sites_percent": 100 * kept / (kept + skipped)})
        command = program.command(built.path, options.size)
        job.runs[column] = Run(command, None, built.path if compiler is harden else None)
    return job


def plan(options: argparse.Namespace) -> tuple[Results, list[Job]]:
    jobs = [_job(name, options) for name in select("program", options.programs, TRAINING)]
    about = {"compiler": version_of(stock_clang(options.build_dir).cc), "cutoff": options.cutoff}
    return Results("budget", list(jobs[0].runs), [], about, [job.row for job in jobs]), jobs
