"""Judges a package's results against its verdicts and its baseline."""

from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from . import state
from .entries import Entry
from .reports import LEAK
from .runner import directory_of
from .state import State, Step
from .toolchain import Configuration

NEW = "NEW"
SHARED_LEAK = "leak"


@dataclass
class Outcome:
    entry: Entry
    version: str = ""
    compiler: str = ""
    complete: bool = False
    passed: int = 0
    fail_with_clang: int = 0
    failed: int = 0  # and pass with clang
    sites: dict[str, str] = field(default_factory=dict)  # to a verdict, SHARED_LEAK or NEW
    faults: list[str] = field(default_factory=list)  # whatever makes the run fail
    cpu_seconds: float = 0


def _is_leak(site: str) -> bool:
    return site.startswith(f"{LEAK} ")


def needing_baseline(done: State) -> list[str]:
    steps = done.tests.items()
    return [name for name, step in steps if not step.passed or any(map(_is_leak, step.sites))]


def _judge_sites(outcome: Outcome, step: Step, baseline: Step | None, directory: Path) -> None:
    for site in step.sites:
        if outcome.sites.get(site) == NEW:
            continue
        if _is_leak(site) and baseline and site in baseline.sites:
            outcome.sites[site] = SHARED_LEAK
        elif verdict := outcome.entry.verdict_on(site):
            outcome.sites[site] = verdict.verdict
        else:
            outcome.sites[site] = NEW
            outcome.faults.append(f"no verdict on {site}: see {directory / step.logs}")


def judge(work: Path, configuration: Configuration, entry: Entry) -> Outcome:
    directory = directory_of(work, configuration, entry)
    done = state.load(directory)
    if not done or not done.build:
        return Outcome(entry, faults=["not run"])
    outcome = Outcome(entry, done.version, done.compiler)
    outcome.cpu_seconds = sum(step.cpu_seconds for step in [done.build, *done.tests.values()])
    _judge_sites(outcome, done.build, None, directory)
    if not done.build.passed:
        outcome.faults.append(f"the build failed: see {directory / done.build.logs}")
        return outcome

    plain = state.load(directory_of(work, configuration.baseline, entry))
    for name, step in done.tests.items():
        baseline = plain.tests.get(name) if plain and plain.version == done.version else None
        _judge_sites(outcome, step, baseline, directory)
        if step.passed:
            outcome.passed += 1
        elif baseline and not baseline.passed:
            outcome.fail_with_clang += 1
        else:
            outcome.failed += 1
            if not any(fnmatchcase(name, glob) for v in entry.verdicts for glob in v.fails):
                other = "passes" if baseline else "was not run"
                where = directory / step.logs
                outcome.faults.append(f"{name} fails, and {other} with clang: see {where}")
    outcome.complete = bool(done.names) and len(done.tests) == len(done.names)
    if not outcome.complete:
        outcome.faults.append("some tests have not run")
    elif not outcome.passed and not outcome.failed and not outcome.sites:
        outcome.faults.append(f"no test passes, even with clang: see {directory / 'logs'}")
    return outcome
