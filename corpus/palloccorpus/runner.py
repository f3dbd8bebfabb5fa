"""Builds one package in one configuration and runs its tests, skipping what is already done."""

import fcntl
import os
import re
import resource
import shlex
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from . import CORPUS_DIR, CorpusError, digest, progress, reports, sandbox, sources, state
from .entries import Entry
from .state import State, Step
from .toolchain import Configuration, Toolchain

BUILD_TIMEOUT = 4 * 3600
PRELUDE = f". {shlex.quote(str(CORPUS_DIR / 'prelude.sh'))}\n"


@dataclass(frozen=True)
class Settings:
    work: Path
    toolchain: Toolchain
    sources: sources.Sources
    jobs: int
    timeout: float


def directory_of(work: Path, configuration: Configuration, entry: Entry) -> Path:
    return work / "runs" / configuration.key / entry.name


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Job:
    def __init__(self, settings: Settings, configuration: Configuration, entry: Entry) -> None:
        self.settings = settings
        self.configuration = configuration
        self.entry = entry
        self.directory = directory_of(settings.work, configuration, entry)
        self.tree = self.directory / "tree"
        self.switch = entry.sanitizer_switch if configuration.sanitizes_addresses else ""
        self.cache = settings.work / "cache" / f"{entry.name}-{digest(entry.build, self.switch)}"

    @contextmanager
    def _locked(self) -> Iterator[None]:
        self.directory.parent.mkdir(parents=True, exist_ok=True)
        with (self.directory.parent / f"{self.entry.name}.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError as error:
                raise CorpusError(f"another run is using {self.directory}") from error
            yield

    def _environment(self, logs: Path, test: str | None) -> dict[str, str]:
        """Nothing of the user's but PATH. A build's own tools are free to leak."""
        options = f"log_path={logs}/report"
        if test is None or not self.entry.leak_check:
            options += ":detect_leaks=0"
        return {
            "PATH": f"{self.directory}/bin:{os.environ.get('PATH', os.defpath)}",
            "HOME": str(self.directory / "home"),
            "LC_ALL": "C.UTF-8",
            "CC": "cc",
            "CXX": "c++",
            "CACHE": str(self.cache),
            "JOBS": str(self.settings.jobs),
            "SANITIZER_SWITCH": self.switch,
            "TEST": test or "",
            "PALLOC_OPTIONS": f"{options}:halt_on_error=0",
            "ASAN_OPTIONS": options,
            "ASAN_SYMBOLIZER_PATH": str(self.settings.toolchain.llvm / "llvm-symbolizer"),
        }

    def _step(self, script: str, label: str, test: str | None = None) -> Step:
        logs = self.directory / "logs" / label
        logs.mkdir(parents=True, exist_ok=True)
        timeout = BUILD_TIMEOUT if test is None else self.settings.timeout
        environment = self._environment(logs, test)
        start = _cpu_seconds()
        passed = sandbox.run(PRELUDE + script, self.tree, environment, logs / "output", timeout)
        spent = round(_cpu_seconds() - start, 1)
        sites = reports.sites_in(logs, self.tree, self.settings.toolchain.llvm / "llvm-symbolizer")
        return Step(passed, sites, f"logs/{label}", digest(script), spent)

    def _fresh_step(self, script: str, label: str, test: str | None = None) -> Step:
        shutil.rmtree(self.directory / "logs" / label, ignore_errors=True)
        return self._step(script, label, test)

    def _unpacked(self, again: bool) -> State:
        """The stored state if it still holds, or else a new one with a clean tree."""
        version = self.settings.sources.version(self.entry)
        compiler = self.settings.toolchain.identity_for(self.configuration)
        inputs = digest(version, compiler, self.entry.optimize, self.switch)
        old = None if again else state.load(self.directory)
        if old and old.inputs == inputs and self.tree.is_dir():
            if not (old.build and old.build.passed) or old.build.script == digest(self.entry.build):
                return old
        if self.directory.exists():
            shutil.rmtree(self.directory)
        (self.directory / "home").mkdir(parents=True)
        self.cache.parent.mkdir(exist_ok=True)
        if again:
            self.cache.unlink(missing_ok=True)
        self.settings.sources.unpack(self.entry, self.tree)
        level, flags = self.configuration.level, list(self.configuration.flags)
        new = State(level, flags, version, inputs, compiler)
        new.save(self.directory)
        return new

    def _test_names(self) -> list[str]:
        listing = self._fresh_step(self.entry.tests, "list")
        output = self.directory / listing.logs / "output"
        names = output.read_text(errors="replace").split()
        if not listing.passed or not names:
            raise CorpusError(f"the 'tests' command of {self.entry.name} lists none: see {output}")
        return list(dict.fromkeys(names))

    def run(self, title: str, only: list[str] | None = None, again: bool = False) -> State:
        """Runs all the tests, or only the named ones."""
        with self._locked():
            done = self._unpacked(again)
            wrappers = self.directory / "bin"
            self.settings.toolchain.write_wrappers(wrappers, self.configuration, self.entry)
            if not (done.build and done.build.passed):
                sources.install(self.entry.needs)
                progress(f"{title}: building")
                done.build = self._step(self.entry.build, "build")
                done.save(self.directory)
            if not done.build.passed:
                return done
            done.names = self._test_names()
            script = digest(self.entry.run)
            done.tests = {
                name: step
                for name, step in done.tests.items()
                if name in done.names and step.script == script
            }
            done.save(self.directory)
            wanted = [name for name in done.names if only is None or name in only]
            for number, name in enumerate(wanted, 1):
                if name not in done.tests:
                    progress(f"{title}: test {number}/{len(wanted)} {name}")
                    label = re.sub(r"[^\w.-]", "_", name)[:80] + "-" + digest(name)[:4]
                    done.tests[name] = self._fresh_step(self.entry.run, label, name)
                    done.save(self.directory)
            return done
