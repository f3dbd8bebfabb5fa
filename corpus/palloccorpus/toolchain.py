"""A configuration (level and flags), and the compilers that build it."""

import re
import shlex
import tempfile
from dataclasses import dataclass
from pathlib import Path

from . import CorpusError, digest, output_of
from .entries import Entry

LEVELS = ("full", "harden", "writes", "strict")
BASELINE = "clang"


@dataclass(frozen=True)
class Configuration:
    level: str  # one of LEVELS, or BASELINE
    flags: tuple[str, ...]

    def __str__(self) -> str:
        return shlex.join([self.level, *self.flags])

    @property
    def key(self) -> str:
        return f"{self.level}-{digest(self.flags)[:8]}" if self.flags else self.level

    @property
    def sanitizes_addresses(self) -> bool:
        return any(re.fullmatch(r"-fsanitize=(.*,)?address(,.*)?", flag) for flag in self.flags)

    @property
    def baseline(self) -> "Configuration":
        """Plain clang with the same flags: given -fsanitize=address, that is AddressSanitizer."""
        flags = tuple(flag for flag in self.flags if not flag.startswith("--palloc-"))
        return Configuration(BASELINE, flags)


class Toolchain:
    """Palloc's drivers under a build tree or an installed prefix, and the clang behind them."""

    def __init__(self, prefix: Path) -> None:
        self.drivers = [prefix / "bin/palloc-cc", prefix / "bin/palloc-c++"]
        if not all(path.is_file() for path in self.drivers):
            raise CorpusError(f"{prefix}/bin has no palloc-cc: build Palloc, or give --palloc")
        about = output_of(self.drivers[0], "--version")
        self.llvm = Path(about.partition("InstalledDir: ")[2].partition("\n")[0])
        parts = [self.drivers[0], *prefix.glob("lib*/**/*palloc*.*")]
        contents = (path.read_bytes() for path in sorted(parts) if path.is_file())
        self.identity = digest(*map(digest, contents))

    def identity_for(self, configuration: Configuration) -> str:
        return str(self.llvm) if configuration.level == BASELINE else self.identity

    def _commands(self, configuration: Configuration) -> list[list[str]]:
        if configuration.level == BASELINE:
            return [[str(self.llvm / name)] for name in ("clang", "clang++")]
        return [[str(path), f"--palloc-level={configuration.level}"] for path in self.drivers]

    def check(self, configuration: Configuration) -> None:
        """Names a bad flag now, and not in the depths of a configure script."""
        with tempfile.TemporaryDirectory() as scratch:
            compiler = [*self._commands(configuration)[0], *configuration.flags]
            output_of(*compiler, "-c", "-xc", "/dev/null", "-o", Path(scratch, "probe.o"))

    def write_wrappers(self, directory: Path, configuration: Configuration, entry: Entry) -> None:
        """Scripts named cc and c++ carry the flags past any build system's quoting.

        The flags come last, so they win over the package's own. A package with a sanitizer switch
        is left to pass -fsanitize=address itself.
        """
        flags = [entry.optimize, "-gline-tables-only", *configuration.flags]
        if configuration.level == BASELINE and configuration.sanitizes_addresses:
            flags.append("-fno-optimize-sibling-calls")  # or a wrapper of malloc has no frame
        if entry.sanitizer_switch:
            flags = [flag for flag in flags if flag != "-fsanitize=address"]
        directory.mkdir(exist_ok=True)
        for name, command in zip(("cc", "c++"), self._commands(configuration)):
            script = f'#!/bin/sh\nexec {shlex.join(command)} "$@" {shlex.join(flags)}\n'
            (directory / name).write_text(script, errors="surrogateescape")
            (directory / name).chmod(0o755)
