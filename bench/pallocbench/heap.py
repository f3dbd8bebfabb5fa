"""The heap benchmark: the same binaries under each allocator, by LD_PRELOAD."""

import argparse
import os
import shlex
from pathlib import Path

from . import BENCH_DIR, BenchError
from .programs import PROGRAMS, build
from .progress import show
from .results import Results, Row
from .runner import Job, Run
from .selection import name_and_value, positive_list, select
from .sources import duktape_dir
from .toolchain import SYSTEM_COMPILER, build_tool, output_of, version_of

BASELINE = "glibc"
# The library, and the Debian package that holds it. Systems differ in which version they have.
PEERS = {
    BASELINE: {"libc.so.6": "libc6"},
    "mimalloc": {"libmimalloc.so.2": "libmimalloc2.0", "libmimalloc.so.3": "libmimalloc3"},
    "jemalloc": {"libjemalloc.so.2": "libjemalloc2"},
    "tcmalloc": {"libtcmalloc_minimal.so.4": "libtcmalloc-minimal4"},
}
OUR_HEAPS = {
    "palloc2": "lib/libpalloc2.so",
    "palloc2-pow2": "bench/libpalloc2-pow2.so",
    "palloc1-speed": "bench/libpalloc1-speed.so",
    "palloc1-memory": "bench/libpalloc1-memory.so",
}
# CMake targets that an ordinary build may leave out, or leave stale.
EXTRA_TARGETS = {
    "palloc2-pow2": "palloc2_pow2",
    "palloc1-speed": "palloc1-speed",
    "palloc1-memory": "palloc1-memory",
}

# The source, and its arguments after PERCENT and THREADS. A load that the thesis has keeps its
# object sizes. The live objects of a `-far` one are far more than the processor's caches hold.
THREADED_LOADS: dict[str, tuple[str, list[object]]] = {
    "threadtest": ("loads/threadtest.c", [100, 100_000, 60]),
    "threadtest-large": ("loads/threadtest.c", [100_000, 200, 12]),
    "consume": ("loads/consume.c", [100, 4000, 400]),
    "consume-large": ("loads/consume.c", [500_000, 8, 300]),
    "batch": ("loads/threadtest.c", [32, 8000, 2500]),
    "batch-far": ("loads/threadtest.c", [32, 4_000_000, 3]),
    "replace": ("loads/replace.c", [4000, 15_000_000]),
    "replace-far": ("loads/replace.c", [1_000_000, 2_000_000]),
    "handoff": ("loads/consume.c", [32, 500, 10_000]),
    "handoff-far": ("loads/consume.c", [32, 200_000, 40]),
    "larson": ("loads/larson.c", [10, 100, 5000, 9_000_000]),
    "larson-large": ("loads/larson.c", [1000, 100_000, 250, 150_000]),
    "heaptest": ("loads/heaptest.c", [100, 20_000_000]),
    "heaptest-large": ("loads/heaptest.c", [1 << 20, 60_000]),
    "cache-thrash": ("loads/false_sharing.c", ["thrash", 20_000]),
    "cache-scratch": ("loads/false_sharing.c", ["scratch", 20_000]),
    "churn": ("loads/churn.c", [30_000, 1_000_000]),
    "barnes-hut": ("programs/barnes_hut.c", []),
}
BARNES_HUT_PERCENT = 10  # of the overhead benchmark's workload
PROGRAM_PERCENT = 34  # likewise
REAL_LOADS = ["compiler", "duktape", "json"]
SCALING_OBJECTS = [20_000, 200_000, 2_000_000]
LOADS = [*THREADED_LOADS, *REAL_LOADS, "scaling"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--loads", metavar="PATTERNS", help=f"from {', '.join(LOADS)}")
    parser.add_argument(
        "--heaps",
        metavar="PATTERNS",
        help=f"from {', '.join([*PEERS, *OUR_HEAPS])}; {BASELINE} always runs",
    )
    parser.add_argument(
        "--add-heap",
        metavar="NAME=LIBRARY",
        type=name_and_value,
        action="append",
        default=[],
        help="one more column, for any preloadable malloc",
    )
    parser.add_argument(
        "--threads",
        metavar="N,N",
        type=positive_list,
        help="thread counts (default: powers of two, up to 4 times the cores)",
    )


def _default_threads() -> list[int]:
    most = 4 * len(os.sched_getaffinity(0))
    return sorted({most, *(1 << power for power in range(most.bit_length()))})


def _find_heap(name: str, build_dir: Path) -> Path:
    if name in EXTRA_TARGETS and (build_dir / "CMakeCache.txt").exists():
        show(f"building {name}")
        output_of(["cmake", "--build", build_dir, "--target", EXTRA_TARGETS[name]])
    if name in OUR_HEAPS:
        path, remedy = build_dir / OUR_HEAPS[name], "build Palloc or give --build-dir"
    else:
        paths = [
            Path(output_of(["cc", f"-print-file-name={library}"]).decode().strip())
            for library in PEERS[name]
        ]
        path = next(filter(Path.exists, paths), paths[0])
        remedy = f"install {' or '.join(PEERS[name].values())}"
    if not path.exists():
        raise BenchError(f"{path} is missing: {remedy}, or leave {name} out with --heaps")
    return path.resolve()


def _heaps(options: argparse.Namespace) -> dict[str, Path]:
    names = [BASELINE, *select("heap", options.heaps, [*PEERS, *OUR_HEAPS])]
    heaps = {name: _find_heap(name, options.build_dir) for name in names}
    for name, library in options.add_heap:
        if name in heaps:
            raise BenchError(f"there are two heaps named {name}")
        if not os.path.isfile(library):
            raise BenchError(f"the heap {name} has no library at '{library}'")
        heaps[name] = Path(library).resolve()
    return heaps


def _build_load(source: str) -> Path:
    # Without -fno-builtin, the compiler would delete a malloc that is freed at once.
    flags = ["-fno-builtin-malloc", "-fno-builtin-calloc", "-fno-builtin-free", "-pthread"]
    return build_tool(BENCH_DIR / source, flags, ["-pthread", "-lm"])


def _real_command(name: str, percent: int) -> list[str]:
    if name == "compiler":
        return ["cc", "-O0", "-S", "-o", "-", str(duktape_dir() / "duktape.c")]
    program = PROGRAMS[name]
    built = build(program.recipe(), SYSTEM_COMPILER, SYSTEM_COMPILER, ["-O2"])
    return program.command(built.path, max(1, percent * PROGRAM_PERCENT // 100))


def _commands(name: str, percent: int, threads: list[int]) -> list[tuple[Row, list[object]]]:
    if name in REAL_LOADS:
        return [(Row(name), [*_real_command(name, percent)])]
    if name == "scaling":
        program = _build_load("loads/scaling.c")
        return [
            (
                Row(f"{count * percent // 100:,} objects", group="Ten times the objects"),
                [program, percent, 1, count],
            )
            for count in SCALING_OBJECTS
        ]
    source, arguments = THREADED_LOADS[name]
    if name == "barnes-hut":
        percent = max(1, percent * BARNES_HUT_PERCENT // 100)
    program = _build_load(source)
    return [(Row(name, count), [program, percent, count, *arguments]) for count in threads]


def plan(options: argparse.Namespace) -> tuple[Results, list[Job]]:
    if options.command and (options.loads or options.threads):
        raise BenchError("--loads and --threads do not apply to a command of your own")
    heaps = _heaps(options)
    if options.command:
        commands = [(Row(shlex.join(options.command)), options.command)]
    else:
        threads = options.threads or _default_threads()
        loads = select("load", options.loads, LOADS)
        commands = [each for name in loads for each in _commands(name, options.size, threads)]
    jobs = []
    for row, command in commands:
        runs = {
            name: Run([*map(str, command)], None if name == BASELINE else library, library)
            for name, library in heaps.items()
        }
        jobs.append(Job(row, runs, own_metrics_only=bool(row.group)))
    peers = [name for name in heaps if name in PEERS]
    about = {
        "compiler": version_of("cc"),
        "peers": str(os.confstr("CS_GNU_LIBC_VERSION"))
        + "".join(f", {heaps[name].name}" for name in peers[1:]),
    }
    return Results("heap", list(heaps), peers, about, [job.row for job in jobs]), jobs
