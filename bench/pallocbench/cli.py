"""The command line of bench/run."""

import argparse
import os
import platform
import re
import sys
import time
from pathlib import Path

from . import DEFAULT_BUILD_DIR, BenchError
from . import budget, calls, fuzz, heap, lookup, overhead, progress, scaling, soak, upkeep
from .docs import PAGES, update_pages
from .instructions import count_instructions
from .plots import plots
from .render import as_page, as_text, legend, printable
from .results import Results, load, save
from .runner import Rounds, run_jobs
from .selection import percentage, positive
from .summary import tables

SUITES = {
    "heap": (heap, "compare allocators, on the standard loads or on the command after --"),
    "overhead": (overhead, "the cost of checks, on the standard programs or on your sources"),
    "upkeep": (upkeep, "what the full level costs before it checks any access"),
    "calls": (calls, "one allocation with its free, and one short call of a string function"),
    "scaling": (scaling, "a call and an allocation among ten times the threads, memory and more"),
    "fuzz": (fuzz, "libFuzzer targets: counters, repeatable runs and inputs a second"),
    "budget": (budget, "the harden level with and without the checks in its hottest code"),
    "lookup": (lookup, "the object queries, beside those of Boehm's collector"),
    "soak": (soak, "Redis and PostgreSQL under load: throughput, reports and growth in memory"),
}
LEAST_ROUNDS, MOST_ROUNDS, PRECISION = 3, 15, 1.5
EXIT_FAILED_RUN, EXIT_ERROR, EXIT_INTERRUPTED = 1, 2, 130


def _add_run_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--build-dir", metavar="DIR", type=Path, default=DEFAULT_BUILD_DIR, help="default: build")
    add("--rounds", metavar="N", type=positive, help=f"runs of each cell (default: {LEAST_ROUNDS})")
    add(
        "--precision",
        metavar="PERCENT",
        type=percentage,
        help=f"repeat a standard program until its CPU time's interval is this narrow (default: "
        f"{PRECISION}, unless --rounds is given)",
    )
    add("--max-rounds", metavar="N", type=positive, default=MOST_ROUNDS, help="for --precision")
    add("--size", metavar="PERCENT", type=positive, default=100, help="of the standard workloads")
    add("--timeout", metavar="SECONDS", type=positive, default=600, help="for one run")
    add("--input", metavar="FILE", type=Path, help="standard input for each run of your command")
    add("--ignore-output", action="store_true", help="your command's output varies between runs")
    add("--output", metavar="FILE.json", type=Path, help="default: under bench-results in DIR")
    add("--no-report", action="store_true", help="write the JSON, but no HTML beside it")
    add("--build-only", action="store_true", help="fill the cache, and run nothing")


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/run",
        description="Palloc's benchmarks. PATTERNS are shell patterns, separated by commas. Builds "
        "are cached in $PALLOC_BENCH_CACHE, by default ~/.cache/palloc-bench.",
    )
    actions = parser.add_subparsers(dest="action", required=True)
    for name, (suite, summary) in SUITES.items():
        action = actions.add_parser(name, help=summary, description=summary)
        suite.add_arguments(action)
        _add_run_arguments(action)
    report = actions.add_parser("report", help="print saved results, and remake their HTML")
    report.add_argument("results", metavar="FILE.json", type=Path)
    docs = actions.add_parser("docs", help="put saved results into the manual")
    docs.add_argument("results", metavar="FILE.json", type=Path, nargs="+")
    docs.add_argument(
        "--page", type=Path, action="append", help="in place of the manual's pages; may be repeated"
    )

    split = arguments.index("--") if "--" in arguments else len(arguments)
    options = parser.parse_args(arguments[:split])
    options.command = arguments[split + 1 :]
    if arguments[split:] == ["--"] and not getattr(options, "sources", None):
        parser.error("no command follows --")
    if options.command and options.action not in ("heap", "overhead"):
        parser.error(f"{options.action} takes no command")
    return options


def _rounds(options: argparse.Namespace, results: Results) -> Rounds:
    least = options.rounds or LEAST_ROUNDS
    if results.time != "cpu_seconds" or (options.rounds and not options.precision):
        return Rounds(least)
    return Rounds(max(least, 2), options.max_rounds, options.precision or PRECISION)


def _describe_run(options: argparse.Namespace, rounds: Rounds) -> dict[str, str]:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    cores = len(os.sched_getaffinity(0))
    about = {
        "machine": f"{model[1] if model else platform.machine()}, {cores} cores, {memory:.0f} GiB",
        "kernel": f"{platform.system()} {platform.release().split('-')[0]}",
        "date": time.strftime("%Y-%m-%d"),
        "rounds": str(rounds.least),
    }
    if rounds.most > rounds.least:
        about["rounds"] += f" to {rounds.most}, until within {rounds.precision:g}%"
    huge_pages = Path("/sys/kernel/mm/transparent_hugepage/enabled")
    if huge_pages.exists() and (mode := re.search(r"\[(\w+)\]", huge_pages.read_text())):
        about["transparent huge pages"] = mode[1]
    if options.size != 100:
        about["workload size"] = f"{options.size}%"
    if os.environ.get("PALLOC_OPTIONS"):
        about["PALLOC_OPTIONS"] = os.environ["PALLOC_OPTIONS"]
    return about


def _present(results: Results, json_path: Path, with_page: bool) -> int:
    print("\n\n".join([*map(as_text, tables(results)), legend(results)]))
    for error in results.errors():
        print("Failed:", "\n".join(map(printable, error.splitlines())), file=sys.stderr)
    print(f"Results: {json_path}", flush=True)
    if with_page:
        page = json_path.with_name(json_path.name.removesuffix(".json") + ".html")
        page.write_text(as_page(results, plots(results)), encoding="utf-8", errors="replace")
        print(f"Report:  {page}")
    return EXIT_FAILED_RUN if results.errors() else 0


def _run_suite(options: argparse.Namespace) -> int:
    options.build_dir = options.build_dir.resolve()
    name = f"{options.action}-{time.strftime('%Y%m%d-%H%M%S')}.json"
    output = options.output or options.build_dir / "bench-results" / name
    if output.is_dir():
        raise BenchError(f"--output names a file, and {output} is a directory")
    if options.input and not options.input.is_file():
        raise BenchError(f"there is no input file {options.input}")
    results, jobs = SUITES[options.action][0].plan(options)
    if options.build_only:
        return 0
    output.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(output.parent, os.W_OK):
        raise BenchError(f"cannot write to {output.parent}: give --output")
    if jobs and all(job.pinned and not job.own_metrics_only for job in jobs):
        results.time = "cpu_seconds"
    rounds = _rounds(options, results)
    results.about = {**_describe_run(options, rounds), **results.about}
    for job in jobs:
        job.input_file, job.compare_output = options.input, not options.ignore_output
    try:
        if options.action == "soak":
            soak.measure(results, options, rounds.least)
        elif options.action == "fuzz":
            fuzz.measure(jobs, rounds.least, options.timeout)
        else:
            run_jobs(jobs, rounds, options.timeout)
            count_instructions(jobs)
    except KeyboardInterrupt:
        results.about["note"] = "interrupted"
        save(results, output)
        raise KeyboardInterrupt(f"; the runs so far are in {output}") from None
    progress.clear()
    save(results, output)
    return _present(results, output, not options.no_report)


def main() -> int:
    options = _parse(sys.argv[1:])
    try:
        if options.action == "report":
            return _present(load(options.results), options.results, True)
        if options.action == "docs":
            for results in [load(path) for path in options.results]:
                update_pages(options.page or PAGES, results)
            return 0
        return _run_suite(options)
    except (BenchError, OSError) as error:
        progress.clear()
        print(f"bench/run: {error}", file=sys.stderr)
        return EXIT_ERROR
    except KeyboardInterrupt as interrupt:
        progress.clear()
        print(f"bench/run: interrupted{interrupt}", file=sys.stderr)
        return EXIT_INTERRUPTED
    finally:
        progress.clear()
