"""The command line."""

import argparse
import os
import re
import shlex
import signal
from pathlib import Path

from . import CORPUS_DIR, CorpusError, entries, page, progress, sandbox, table
from .entries import Entry
from .outcome import judge, needing_baseline
from .runner import Job, Settings
from .sources import Sources
from .toolchain import LEVELS, Configuration, Toolchain

DESCRIPTION = """Builds Debian source packages with Palloc and runs their own tests. A stopped run
resumes. The status is 1 if a report has no verdict or a test fails only with Palloc, and 2 if the
run could not be made. See docs/internals/corpus.md."""


def positive(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,6}", text) or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1 to 999999")
    return int(text)


def _flags(text: str) -> list[str]:
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"cannot split {text!r}: {error}") from error
    if any(word.startswith("--palloc-level") for word in words):
        raise argparse.ArgumentTypeError("give the level with --level")
    return words


def _parser() -> argparse.ArgumentParser:
    build = CORPUS_DIR.parent / "build"
    parser = argparse.ArgumentParser(prog="corpus/run", description=DESCRIPTION)
    add = parser.add_argument
    add("packages", nargs="*", metavar="PACKAGE", help="default: all")
    add("--level", choices=LEVELS, default="full", help="default: full")
    add("--flags", type=_flags, action="extend", default=[], help="e.g. --flags=-fsanitize=address")
    add("--palloc", type=Path, default=build, help="a build tree or a prefix (default: build)")
    add("--work", type=Path, default=build / "corpus", help="default: build/corpus")
    add("--entries", type=Path, default=CORPUS_DIR / "packages", help="default: corpus/packages")
    add("--jobs", type=positive, default=len(os.sched_getaffinity(0)), help="for each build")
    add("--timeout", type=positive, default=900, help="seconds for one test (default: 900)")
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("--again", action="store_true", help="start these packages afresh")
    mode("--show", action="store_true", help="run nothing, and print the stored results")
    mode("--write", type=Path, metavar="PAGE", help="run nothing, and put all results in PAGE")
    return parser


def _run(options: argparse.Namespace, configuration: Configuration, chosen: list[Entry]) -> bool:
    """Goes on past a package that cannot be run, and says whether all could."""
    toolchain = Toolchain(options.palloc.resolve())
    toolchain.check(configuration)
    sandbox.check()
    sources = Sources(options.work)
    settings = Settings(options.work, toolchain, sources, options.jobs, options.timeout)
    all_ran = True
    for number, entry in enumerate(chosen, 1):
        title = f"[{number}/{len(chosen)}] {entry.name}"
        try:
            done = Job(settings, configuration, entry).run(title, again=options.again)
            if doubtful := needing_baseline(done):
                Job(settings, configuration.baseline, entry).run(f"{title} with clang", doubtful)
        except CorpusError as error:
            _complain(error)
            all_ran = False
    return all_ran


def _complain(error: Exception) -> None:
    for line in f"corpus: {error}".splitlines():
        progress(line)


def main() -> int:
    options = _parser().parse_intermixed_args()
    options.work = options.work.resolve()
    configuration = Configuration(options.level, tuple(options.flags))
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    try:
        if odd := re.search(r"[^\w/.+@-]", str(options.work)):
            raise CorpusError(f"makefiles cannot work under a path with {odd[0]!r}: change --work")
        chosen = entries.load(options.entries, options.packages)
        if options.write:
            page.write(options.write, options.work, chosen)
            return 0
        all_ran = options.show or _run(options, configuration, chosen)
        outcomes = [judge(options.work, configuration, entry) for entry in chosen]
    except (CorpusError, OSError) as error:
        _complain(error)
        return 2
    except KeyboardInterrupt:
        progress("corpus: stopped; the same command resumes")
        return 130
    print(table.as_text(outcomes))
    return 2 if not all_ran else int(any(each.faults for each in outcomes))
