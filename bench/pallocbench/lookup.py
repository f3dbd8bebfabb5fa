"""The lookup benchmark: Palloc's object queries beside GC_base and GC_size."""

import argparse

from . import BENCH_DIR, BenchError
from .results import Results, Row
from .runner import Job, Run
from .selection import positive_list
from .sources import packaged
from .toolchain import build_tool, version_of

SOURCE = BENCH_DIR / "loads/lookup.c"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--objects",
        metavar="N,N",
        type=positive_list,
        default=[1000, 10_000_000],
        help="numbers of live objects (default: 1000,10000000)",
    )


def plan(options: argparse.Namespace) -> tuple[Results, list[Job]]:
    packaged("/usr/include/gc.h", "libgc-dev")
    library = options.build_dir / "lib/libpalloc2.so"
    if not library.exists():
        raise BenchError(f"{library} is missing: build Palloc, or name its tree with --build-dir")
    # Both sides are shared libraries, so both pay for the same kind of call.
    include = f"-I{options.build_dir / 'include'}"
    palloc = [str(library), "-Xlinker", "-rpath", "-Xlinker", str(library.parent)]
    programs = {
        "boehm": build_tool(SOURCE, ["-DLOOKUP_BOEHM"], ["-lgc"]),
        "palloc2": build_tool(SOURCE, [include], palloc),
        "palloc2-inline": build_tool(SOURCE, [include, "-DLOOKUP_INLINE"], palloc),
    }
    jobs = [
        Job(
            Row(f"{count:,} objects"),
            {name: Run([str(p), str(options.size), str(count)]) for name, p in programs.items()},
            own_metrics_only=True,
        )
        for count in options.objects
    ]
    about = {"compiler": version_of("cc")}
    return Results("lookup", list(programs), [], about, [job.row for job in jobs]), jobs
