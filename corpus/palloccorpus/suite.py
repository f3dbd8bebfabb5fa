"""Runs compiler-rt's test/asan and test/lsan, and compares Palloc with AddressSanitizer."""

import argparse
import fnmatch
import json
import os
import re
import shlex
import shutil
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

from . import CORPUS_DIR, CorpusError, printable, progress, sandbox, suite_script
from .cli import positive
from .sources import Sources
from .toolchain import Toolchain

DESCRIPTION = """Runs AddressSanitizer's and LeakSanitizer's own tests with Palloc's drivers. The
status is 1 if a verdict differs and has no reason, or agrees and has one, and 2 if the run could
not be made. See docs/internals/asan-compatibility.md."""
PACKAGE = "llvm-toolchain-19"
PARTS = ("test/asan", "test/lsan", "test/sanitizer_common", "lib", "include")
CAUSES = ("internals", "limit", "default", "unfinished")
FORMAT = 1


@dataclass
class Result:
    identity: str  # of the compiler
    passed: bool  # every RUN line, unmodified
    format: int = FORMAT


def _ending(status: Path) -> str:
    messages = status.with_suffix(".err").read_text(errors="replace")
    kinds = re.findall(r"SUMMARY: \w+: ([-\w]+)", messages)
    kinds = kinds or re.findall(r"ERROR: \w+: (?:attempting |detected memory )?([-\w]+)", messages)
    named = sorted({"leak" if kind.isdigit() or kind == "leaks" else kind for kind in kinds})
    return " ".join(["clean" if status.read_text().strip() == "0" else "fails", *named])


@dataclass
class Side:
    """One compiler's results, which are kept in `directory`."""

    directory: Path
    compilers: list[Path]
    identity: str

    def stored(self, name: str) -> Result | None:
        try:
            result = Result(**json.loads((self.directory / name / "result.json").read_text()))
        except (OSError, ValueError, TypeError):
            return None
        return result if result.format == FORMAT else None

    def endings(self, name: str) -> dict[str, str]:
        """How each program ended, by its RUN line and its place there."""
        found = (self.directory / name).glob("runs/*.status")
        return {path.stem: _ending(path) for path in sorted(found)}

    def run(self, suite: "Suite", name: str) -> Result:
        """Goes on after a line that fails, so that every program gives its verdict."""
        out = self.directory / name / "out"
        shutil.rmtree(out.parent, ignore_errors=True)
        (out / "runs").mkdir(parents=True)
        script = ["set +e; export LINE; failed=0"]
        lines = suite_script.commands(suite.tree, suite.tests[name], out, self.compilers)
        for number, line in enumerate(lines, 1):
            quoted = shlex.quote(line)
            script.append(f"LINE={number}; eval {quoted} || {{ failed=1; echo FAILED: {quoted}; }}")
        environment = {"PATH": f"{suite.llvm}:/usr/bin:/bin", "HOME": str(out), "TMPDIR": str(out)}
        text = "\n".join([*script, "exit $failed"])
        passed = sandbox.run(text, out, environment, out.parent / "log", suite.timeout)
        (out / "runs").rename(out.parent / "runs")
        if passed:
            shutil.rmtree(out, ignore_errors=True)
        result = Result(self.identity, passed)
        (out.parent / "result.json").write_text(json.dumps(asdict(result)))
        return result


class Suite:
    def __init__(self, options: argparse.Namespace) -> None:
        toolchain = Toolchain(options.palloc.resolve())
        top = options.work.resolve() / "sanitizer-suite"
        if odd := re.search(r"[^\w/.+@-]", str(top)):
            raise CorpusError(f"the tests cannot work under a path with {odd[0]!r}: change --work")
        self.llvm = toolchain.llvm
        self.timeout: int = options.timeout
        self.tree: Path = options.tree.resolve() if options.tree else top / "compiler-rt"
        if not options.tree and not self.tree.exists():
            Sources(top.parent).unpack_upstream(PACKAGE, "compiler-rt", PARTS, self.tree)
        found = suite_script.find_tests(self.tree)
        self.tests = {name: path for name, path in found.items() if suite_script.applies(path)}
        self.ours = Side(top / "palloc", toolchain.drivers, toolchain.identity)
        clang = [self.llvm / "clang", self.llvm / "clang++"]
        self.theirs = Side(top / "clang", clang, str(self.llvm))

    def choose(self, patterns: list[str]) -> list[str]:
        chosen: list[str] = []
        for pattern in patterns or ["*"]:
            if not (found := fnmatch.filter(self.tests, pattern)):
                raise CorpusError(f"no test that applies here matches '{pattern}'")
            chosen += found
        return list(dict.fromkeys(chosen))

    def run(self, name: str) -> None:
        """A test that Palloc passes as it stands needs no second opinion."""
        ours = self.ours.stored(name)
        if not ours or ours.identity != self.ours.identity:
            ours = self.ours.run(self, name)
        theirs = self.theirs.stored(name)
        if not ours.passed and (not theirs or theirs.identity != self.theirs.identity):
            self.theirs.run(self, name)
        progress(f"{name}: {self.judge(name)[0]}")

    def judge(self, name: str) -> tuple[str, str]:
        """The test's state, and for one that differs, how."""
        ours, theirs = self.ours.stored(name), self.theirs.stored(name)
        if ours and ours.passed:
            return "passes", ""
        if not ours or not theirs:
            return "not run", ""
        if not theirs.passed:
            return "fails with AddressSanitizer", ""
        found, expected = self.ours.endings(name), self.theirs.endings(name)
        for place, ending in expected.items():
            if found.get(place) != ending:
                line = place.partition(".")[0]
                return "differs", f"RUN {line}: {found.get(place, 'not run')}, not {ending}"
        return ("agrees", "") if expected else ("differs", "it gives no verdict but its text")


def _load_reasons(path: Path) -> dict[str, str]:
    """The cause for each test."""
    causes = {}
    try:
        for each in tomllib.loads(path.read_text()).get("differences", []):
            if each["cause"] not in CAUSES or not each["reason"]:
                raise ValueError(f"each needs a reason, and a cause among {', '.join(CAUSES)}")
            causes.update(dict.fromkeys(each["tests"], each["cause"]))
    except KeyError as error:
        raise CorpusError(f"{path}: a difference has no {error}") from error
    except (ValueError, TypeError) as error:
        raise CorpusError(f"{path}: {error}") from error
    return causes


def _print_score(suite: Suite, chosen: list[str], causes: dict[str, str]) -> bool:
    """Says whether the reasons are up to date."""
    states = []
    up_to_date = True
    for name in chosen:
        state, how = suite.judge(name)
        states.append(state)
        if state == "differs":
            print(printable(f"{causes.get(name, 'NEW'):10} {name}: {how}"))
            up_to_date &= name in causes
        elif state in ("passes", "agrees") and name in causes:
            print(printable(f"{'STALE':10} {name} has a reason, but {state}"))
            up_to_date = False
    passes, agrees, differs = map(states.count, ("passes", "agrees", "differs"))
    print(f"{passes + agrees + differs} tests: the verdict agrees on {passes + agrees}", end=", ")
    print(f"and {passes} pass unmodified")
    for state in ("fails with AddressSanitizer", "not run"):
        if state in states:
            print(f"left out, {state}: {states.count(state)}")
    return up_to_date


def _parser() -> argparse.ArgumentParser:
    build = CORPUS_DIR.parent / "build"
    parser = argparse.ArgumentParser(prog="corpus/sanitizer-suite", description=DESCRIPTION)
    add = parser.add_argument
    add("tests", nargs="*", metavar="GLOB", help="such as 'lsan/*' or asan/Linux/leak.cpp")
    add("--palloc", type=Path, default=build, help="a build tree or a prefix (default: build)")
    add("--work", type=Path, default=build / "corpus", help="default: build/corpus")
    add("--tree", type=Path, help="a source tree of compiler-rt, in place of Debian's")
    add("--reasons", type=Path, default=CORPUS_DIR / "sanitizer-suite.toml", help="the data file")
    add("--jobs", type=positive, default=len(os.sched_getaffinity(0)), help="tests at a time")
    add("--timeout", type=positive, default=300, help="seconds for one test (default: 300)")
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("--differing", action="store_true", help="run only those whose stored verdict differs")
    mode("--show", action="store_true", help="run nothing, and print the stored results")
    return parser


def main() -> int:
    options = _parser().parse_intermixed_args()
    try:
        causes = _load_reasons(options.reasons)
        suite = Suite(options)
        chosen = suite.choose(options.tests)
        if not options.show:
            sandbox.check()
            due = [n for n in chosen if not options.differing or suite.judge(n)[0] == "differs"]
            with ThreadPoolExecutor(options.jobs) as pool:
                list(pool.map(suite.run, due))
        return int(not _print_score(suite, chosen, causes))
    except (CorpusError, OSError) as error:
        progress(f"corpus: {error}")
        return 2
    except KeyboardInterrupt:
        progress("corpus: stopped; the same command resumes")
        return 130
