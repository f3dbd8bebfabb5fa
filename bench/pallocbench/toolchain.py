"""Compiling and linking, through a cache that is keyed by content and remembers compile times."""

import functools
import hashlib
import json
import os
import re
import resource
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import BenchError
from .progress import show

CXX_SUFFIXES = (".cc", ".cpp", ".cxx", ".c++", ".C")


def cache_dir() -> Path:
    if chosen := os.environ.get("PALLOC_BENCH_CACHE"):
        return Path(chosen).resolve()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "palloc-bench"


def _run(command: Sequence[str | Path], cwd: Path | None) -> "subprocess.CompletedProcess[bytes]":
    """Runs a build step. ccache is off, since a hit would pass for a fast compile."""
    environment = dict(os.environ, CCACHE_DISABLE="1")
    try:
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, check=False)
    except OSError as error:
        raise BenchError(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode != 0:
        message = (done.stderr or done.stdout).decode(errors="replace")[-4000:]
        raise BenchError(f"this command failed: {shlex.join(map(str, command))}\n{message}")
    return done


def output_of(command: Sequence[str | Path], cwd: Path | None = None) -> bytes:
    return _run(command, cwd).stdout


def cached(kind: str, key: object, make: Callable[[Path], object], afresh: bool = False) -> Path:
    """The directory that `make` filled for `key`. It appears whole or not at all."""
    entry = cache_dir() / kind / hashlib.sha256(repr(key).encode()).hexdigest()[:24]
    if entry.exists() and not afresh:
        return entry
    entry.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=entry.parent) as scratch:
        made = Path(scratch, "made")
        made.mkdir()
        make(made)
        if afresh and entry.exists():
            entry.rename(Path(scratch, "stale"))
        try:
            made.rename(entry)
        except OSError:
            if not entry.exists():  # otherwise a concurrent run has made the same thing
                raise
    return entry


def _stamp(path: Path) -> list[int]:
    """Changes whenever the file does."""
    try:
        status = path.stat()
    except OSError:
        return []
    return [status.st_ino, status.st_ctime_ns, status.st_size]


@functools.cache
def _digest_at(path: Path, *stamp: int) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _digest(path: Path) -> str:
    return _digest_at(path, *_stamp(path))


@functools.cache
def version_of(compiler: str) -> str:
    return output_of([compiler, "--version"]).decode().splitlines()[0]


@dataclass(frozen=True)
class Compiler:
    cc: str
    cxx: str
    flags: tuple[str, ...] = ()
    compile_inputs: tuple[Path, ...] = ()  # files beside the compiler that shape its objects
    link_inputs: tuple[Path, ...] = ()

    def command(self, is_cxx: bool) -> list[str]:
        return [self.cxx if is_cxx else self.cc, *self.flags]

    def identity(self, inputs: tuple[Path, ...]) -> object:
        return version_of(self.cc), self.flags, [_digest(path) for path in inputs]


SYSTEM_COMPILER = Compiler("cc", "c++")


def palloc_compiler(build_dir: Path, *flags: str) -> Compiler:
    """The drivers of a build tree or of an installation."""
    driver = build_dir / "bin/palloc-cc"
    plugin = build_dir / "lib/palloc/palloc-pass.so"
    runtime = build_dir / "lib/libpalloc2.a"
    for path in (driver, plugin, runtime):
        if not path.exists():
            raise BenchError(f"{path} is missing: build Palloc, or name its tree with --build-dir")
    cxx = build_dir / "bin/palloc-c++"
    linked = [*build_dir.glob("lib/palloc/*.a"), *build_dir.glob("lib/palloc/exports.list")]
    return Compiler(str(driver), str(cxx), flags, (driver, plugin), (driver, runtime, *linked))


@functools.cache
def stock_clang(build_dir: Path, *flags: str) -> Compiler:
    """The clang that the drivers run."""
    driver = build_dir / "bin/palloc-cc"
    if not driver.exists():
        raise BenchError(f"{driver} is missing: build Palloc, or name its tree with --build-dir")
    clang = Path(output_of([driver, "-print-prog-name=clang"]).decode().strip()).resolve()
    return Compiler(str(clang.with_name("clang")), str(clang.with_name("clang++")), flags)


@dataclass(frozen=True)
class Object:
    path: Path
    is_cxx: bool
    compile_seconds: float  # processor time, as measured when the object was made
    code_bytes: int
    checks: tuple[int, int]  # kept and skipped, if it was compiled with -Rpass-analysis=palloc


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _code_bytes(path: Path) -> int:
    sections = [line.split() for line in output_of(["size", "-A", path]).decode().splitlines()]
    return sum(int(words[1]) for words in sections if words and words[0].startswith(".text"))


def _count_checks(remarks: bytes) -> list[int]:
    fates = (rb"checks in \S+ (\d+) remain", rb"checks in .* (\d+) skipped")
    return [sum(map(int, re.findall(fate, remarks))) for fate in fates]


def _preprocessed_digest(command: list[str], cwd: Path, identity: object) -> str:
    """Remembered until a file that went into it changes, since preprocessing takes a while."""

    def make(directory: Path) -> None:
        text = output_of([*command, "-E"], cwd)
        names = map(os.fsdecode, set(re.findall(rb'(?m)^# \d+ "(.*)"', text)))
        stamps = {name: _stamp(cwd / name) for name in names}
        record = [hashlib.sha256(text).hexdigest(), stamps]
        (directory / "record.json").write_text(json.dumps(record))

    for afresh in (False, True):
        entry = cached("inputs", (command, cwd, identity), make, afresh)
        digest, stamps = json.loads((entry / "record.json").read_text())
        if all(_stamp(cwd / name) == stamp for name, stamp in stamps.items()):
            break
    return str(digest)


def compile_source(
    compiler: Compiler, source: Path, flags: Sequence[str], afresh: bool = False
) -> Object:
    is_cxx = source.suffix in CXX_SUFFIXES
    # Our own sources go by their bare names, so that all checkouts share one cache entry. A user's
    # flags may hold relative paths, so a relative source is compiled from where we stand.
    cwd, name = (source.parent, source.name) if source.is_absolute() else (None, str(source))
    command = [*compiler.command(is_cxx), *flags, os.path.join(".", name)]
    identity = compiler.identity(compiler.compile_inputs), list(flags), _digest(source)
    if cwd:
        text = _preprocessed_digest(command, cwd, identity)
    else:  # a user may add a header that hides another
        text = hashlib.sha256(output_of([*command, "-E"])).hexdigest()

    def make(directory: Path) -> None:
        show(f"compiling {source.name} with {shlex.join([Path(command[0]).name, *compiler.flags])}")
        start = _children_seconds()
        remarks = _run([*command, "-c", "-o", directory / "object.o"], cwd).stderr
        seconds = _children_seconds() - start
        cost = [seconds, _code_bytes(directory / "object.o"), *_count_checks(remarks)]
        (directory / "cost.json").write_text(json.dumps(cost))

    entry = cached("objects", (*identity, text), make, afresh)
    seconds, code_bytes, *checks = json.loads((entry / "cost.json").read_text())
    kept, skipped = checks or (0, 0)
    return Object(entry / "object.o", is_cxx, seconds, code_bytes, (kept, skipped))


def link(compiler: Compiler, objects: list[Object], flags: Sequence[str]) -> Path:
    command = [*compiler.command(any(each.is_cxx for each in objects))]
    command += [*(str(each.path) for each in objects), *flags]
    archives = tuple(Path(flag) for flag in flags if os.path.isfile(flag))
    key = compiler.identity(compiler.link_inputs + archives), command[1:]
    entry = cached("programs", key, lambda made: output_of([*command, "-o", made / "program"]))
    return entry / "program"


def build_tool(source: Path, flags: Sequence[str] = (), libraries: Sequence[str] = ()) -> Path:
    """One file, built unchecked with the system's compiler."""
    if not shutil.which(SYSTEM_COMPILER.cc):
        raise BenchError("there is no cc on PATH: install gcc")
    objects = [compile_source(SYSTEM_COMPILER, source, ["-O2", *flags])]
    return link(SYSTEM_COMPILER, objects, libraries)
