"""The ways to build and run a checked program, each of which is a column of a table."""

import argparse
import os
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from . import BenchError, progress
from .programs import Built, Recipe, build
from .results import Cell, Quotient, Results, Row
from .runner import Job, Run
from .selection import name_and_value, select
from .toolchain import Compiler, output_of, palloc_compiler, stock_clang, version_of

BASELINE = "glibc"
LEVELS = ("full", "harden", "writes", "strict")
PLACEHOLDER = "{program}"
NO_ACCESS_CHECKS = ("-mllvm", "-palloc-no-access-checks")


@dataclass(frozen=True)
class Kind:
    """A column, whichever tree builds it."""

    flags: tuple[str, ...] = ()
    checked: bool = True  # compiled by palloc-cc
    on_palloc: bool = True  # linked by it
    palloc_options: str = ""
    asan_options: str = ""
    preload: str = ""  # in the tree: what palloc-run would preload. Such a column runs on request.

    def with_options(self, options: str) -> "Kind":
        return replace(self, palloc_options=_joined(self.palloc_options, options))

    @property
    def is_asan(self) -> bool:
        return not self.on_palloc and "-fsanitize=address" in self.flags


KINDS = {
    BASELINE: Kind(checked=False, on_palloc=False),
    "palloc2": Kind(checked=False),
    **{level: Kind((f"--palloc-level={level}",)) for level in LEVELS},
    # It looks for leaks, but a program that has some can still be timed.
    "drop-in": Kind(("-fsanitize=address",), asan_options="exitcode=0"),
    # The levels look for leaks only on request, so AddressSanitizer is spared that work too.
    "asan": Kind(("-fsanitize=address",), False, False, asan_options="detect_leaks=0"),
    "run": Kind(checked=False, on_palloc=False, preload="lib/libpalloc2.so.0"),
    "run-check": Kind(checked=False, on_palloc=False, preload="lib/palloc/check/libpalloc2.so.0"),
}
COST_OF_CHECK = Quotient("run-check / run", "run-check", "run")


@dataclass(frozen=True)
class Variant:
    kind: Kind
    compiler: Compiler
    linker: Compiler
    preload: Path | None = None


def _joined(*options: str) -> str:
    return ":".join(filter(None, options))


def add_columns(parser: argparse.ArgumentParser, kinds: dict[str, Kind]) -> None:
    parser.set_defaults(compile_with=None, flags=[])
    parser.add_argument(
        "--builds", metavar="PATTERNS", help=f"from {', '.join(kinds)}; the first always runs"
    )
    for option, form, effect in [
        ("--add-build", "NAME=FLAGS", "one more column: palloc-cc with these flags"),
        ("--add-options", "NAME=BUILD:OPTIONS", "one more: BUILD with these PALLOC_OPTIONS"),
        ("--add-tree", "NAME=DIR", "each of Palloc's columns again, from this tree, as BUILD@NAME"),
    ]:
        parser.add_argument(
            option, metavar=form, type=name_and_value, action="append", default=[], help=effect
        )


def add_arguments(parser: argparse.ArgumentParser, kinds: dict[str, Kind]) -> None:
    add_columns(parser, kinds)
    parser.add_argument(
        "--compile-with",
        metavar="DIR",
        type=Path,
        help="take every column's objects from this tree's drivers, so that only runtimes differ",
    )
    parser.add_argument(
        "--flags", type=shlex.split, default=[], help="for every compile, after -O2: --flags='-I.'"
    )


def _add(columns: dict[str, Kind], name: str, kind: Kind) -> None:
    if name in columns:
        raise BenchError(f"there are two builds named {name}")
    columns[name] = kind


def _chosen_kinds(options: argparse.Namespace, known: dict[str, Kind]) -> dict[str, Kind]:
    baseline = next(iter(known))
    names = select("build", options.builds, known)
    wanted = [name for name in names if options.builds or not known[name].preload]
    chosen = {name: known[name] for name in [baseline, *wanted]}
    for name, flags in options.add_build:
        _add(chosen, name, Kind(tuple(shlex.split(flags))))
    for name, value in options.add_options:
        base, _, settings = value.partition(":")
        bases = {each: kind for each, kind in {**known, **chosen}.items() if kind.on_palloc}
        if base not in bases or not settings:
            raise BenchError(f"'{value}' is not BUILD:OPTIONS, with one of {', '.join(bases)}")
        _add(chosen, name, bases[base].with_options(settings))
    return chosen


def _variant(kind: Kind, tree: Path, compiling_tree: Path | None) -> Variant:
    def driver(of: Path, is_ours: bool) -> Compiler:
        return palloc_compiler(of, *kind.flags) if is_ours else stock_clang(of, *kind.flags)

    preload = tree / kind.preload if kind.preload else None
    if preload and not preload.exists():
        raise BenchError(f"{preload} is missing: build Palloc, or name its tree with --build-dir")
    compiler = driver(compiling_tree or tree, kind.checked)
    return Variant(kind, compiler, driver(tree, kind.on_palloc), preload)


def _lacks_its_option(variant: Variant) -> bool:
    """The first releases cannot leave out the access checks."""
    if NO_ACCESS_CHECKS[1] not in variant.kind.flags:
        return False
    try:
        output_of([*variant.compiler.command(False), "-fsyntax-only", "-xc", os.devnull])
    except BenchError as error:
        return "Unknown command line argument" in str(error)
    return False


def _with_program(command: Sequence[str], program: Path) -> list[str]:
    return [word.replace(PLACEHOLDER, str(program)) for word in command]


class Builder:
    """Builds a recipe in every variant. Under --recompile, it compiles each recipe anew once."""

    def __init__(self, options: argparse.Namespace, known: dict[str, Kind]) -> None:
        self.flags = ["-O2", *options.flags]
        self.recompile = getattr(options, "recompile", False)
        self.seen: set[str] = set()
        self.variants: dict[str, Variant] = {}
        self.suffixes = [""]  # of the names of each tree's columns
        self.races: list[Quotient] = []
        self.about = {
            "compiler": version_of(stock_clang(options.build_dir).cc),
            "flags": shlex.join(self.flags),
        }
        compiling_tree = options.compile_with and options.compile_with.resolve()
        kinds = _chosen_kinds(options, known)
        for name, kind in kinds.items():
            self._add(name, _variant(kind, options.build_dir, compiling_tree))
        for tree, directory in options.add_tree:
            self.suffixes.append(f"@{tree}")
            for name, kind in kinds.items():
                if kind.on_palloc:
                    other = f"{name}@{tree}"
                    self._add(other, _variant(kind, Path(directory).resolve(), compiling_tree))
                    self.races.append(Quotient(f"{name} / {tree}", name, other))

    def _add(self, name: str, variant: Variant) -> None:
        if name in self.variants:
            raise BenchError(f"there are two builds named {name}")
        if _lacks_its_option(variant):
            progress.warn(f"{name} is left out: {variant.compiler.cc} lacks {NO_ACCESS_CHECKS[1]}")
        else:
            self.variants[name] = variant

    def is_due(self, *what: object) -> bool:
        due = self.recompile and repr(what) not in self.seen
        self.seen.add(repr(what))
        return bool(due)

    def _build(self, recipe: Recipe, variant: Variant) -> Built:
        afresh = self.is_due(recipe, variant.compiler)
        built = build(recipe, variant.compiler, variant.linker, self.flags, afresh)
        proof = b"__palloc_" if variant.kind.checked else b"__asan_" * variant.kind.is_asan
        if not any(proof in each.path.read_bytes() for each in built.objects):
            raise BenchError(f"{variant.compiler.cc} added no checks to {recipe.sources[0]}")
        return built

    def job(
        self, row: Row, recipe: Recipe, command: list[str], counted: list[str], with_costs: bool
    ) -> Job:
        """PLACEHOLDER stands for the program in the two commands."""
        runs = {}
        for name, variant in self.variants.items():
            kind, built = variant.kind, self._build(recipe, variant)
            row.cells[name] = Cell()
            if with_costs:
                row.cells[name].add(
                    {
                        "code_bytes": sum(each.code_bytes for each in built.objects),
                        "compile_seconds": sum(each.compile_seconds for each in built.objects),
                    }
                )
            environment = {"ASAN_OPTIONS": kind.asan_options}
            if kind.palloc_options:
                inherited = os.environ.get("PALLOC_OPTIONS", "")
                environment["PALLOC_OPTIONS"] = _joined(inherited, kind.palloc_options)
            runs[name] = Run(
                _with_program(command, built.path),
                preload=variant.preload,
                malloc_from=None if name == BASELINE else variant.preload or built.path,
                environment=environment,
                # AddressSanitizer does not run under callgrind.
                counted=[] if kind.is_asan else _with_program(counted, built.path),
            )
        return Job(row, runs)

    def results(self, suite: str, rows: list[Row], quotients: Sequence[Quotient] = ()) -> Results:
        """Each quotient is taken within each tree that has both of its columns."""
        wanted = [
            Quotient(each.name + suffix, each.column + suffix, each.over + suffix)
            for suffix in self.suffixes
            for each in quotients
        ]
        columns = list(self.variants)
        found = [each for each in wanted + self.races if {each.column, each.over} <= {*columns}]
        return Results(suite, columns, [], self.about, rows, quotients=found)
