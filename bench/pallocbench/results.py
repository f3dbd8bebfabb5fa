"""A benchmark's raw samples, and the versioned JSON file that holds them.

Every later release must open these files. Add fields with defaults; raise VERSION only for a change
that an older reader would misread, and keep reading the older form.
"""

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from . import BenchError

FORMAT = "palloc-benchmark"
VERSION = 1

T = TypeVar("T")


@dataclass
class Cell:
    """One row under one column. Sample i of every cell of a row comes from the same round."""

    samples: dict[str, list[float]] = field(default_factory=dict)
    error: str = ""

    def add(self, values: dict[str, float]) -> None:
        for metric, value in values.items():
            self.samples.setdefault(metric, []).append(value)


@dataclass
class Row:
    name: str
    threads: int = 0  # 0 where the load has no thread count
    group: str = ""  # rows of a named group get their own tables, outside the geometric means
    cells: dict[str, Cell] = field(default_factory=dict)
    core: bool = False  # these rows also get a mean of their own

    @property
    def label(self) -> str:
        return f"{self.name} x{self.threads}" if self.threads else self.name


@dataclass(frozen=True)
class Quotient:
    """A comparison of two columns' times that gets a column of its own, in a table of them."""

    name: str
    column: str
    over: str


@dataclass
class Results:
    suite: str
    columns: list[str]  # the first is the baseline
    peers: list[str] = field(default_factory=list)  # the columns that are other people's heaps
    about: dict[str, str] = field(default_factory=dict)  # the machine, the date, the command
    rows: list[Row] = field(default_factory=list)
    time: str = "seconds"  # the metric that stands for time: this, or "cpu_seconds"
    quotients: list[Quotient] = field(default_factory=list)

    def errors(self) -> list[str]:
        return [
            f"{row.label} with {column}: {cell.error}"
            for row in self.rows
            for column, cell in row.cells.items()
            if cell.error
        ]


def save(results: Results, path: Path) -> None:
    document = {"format": FORMAT, "version": VERSION, **asdict(results)}
    partial = path.with_name(path.name + ".partial")
    partial.write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")
    partial.replace(path)


def _typed(value: Any, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise ValueError(f"{value!r:.40} is not of type {kind.__name__}")
    return value


def _sample(value: Any) -> float:
    if not isinstance(value, (int, float)) or not math.isfinite(value) or value < 0:
        raise ValueError(f"{value!r:.40} is not a measurement")
    return value


def _read_cell(cell: dict[str, Any]) -> Cell:
    samples = {
        metric: [_sample(value) for value in _typed(values, list)]
        for metric, values in _typed(cell["samples"], dict).items()
    }
    return Cell(samples, _typed(cell.get("error", ""), str))


def _read_row(row: dict[str, Any]) -> Row:
    cells = _typed(row["cells"], dict)
    return Row(
        _typed(row["name"], str),
        _typed(row.get("threads", 0), int),
        _typed(row.get("group", ""), str),
        {column: _read_cell(_typed(cell, dict)) for column, cell in cells.items()},
        _typed(row.get("core", False), bool),
    )


def _read_quotient(quotient: dict[str, Any]) -> Quotient:
    return Quotient(*(_typed(quotient[key], str) for key in ("name", "column", "over")))


def _read_results(document: dict[str, Any]) -> Results:
    if not document["columns"]:
        raise ValueError("it has no columns")
    return Results(
        _typed(document["suite"], str),
        [_typed(name, str) for name in _typed(document["columns"], list)],
        [_typed(name, str) for name in _typed(document.get("peers", []), list)],
        {key: str(value) for key, value in _typed(document.get("about", {}), dict).items()},
        [_read_row(_typed(row, dict)) for row in _typed(document["rows"], list)],
        _typed(document.get("time", "seconds"), str),
        [_read_quotient(_typed(q, dict)) for q in _typed(document.get("quotients", []), list)],
    )


def load(path: Path) -> Results:
    try:
        document = json.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise BenchError(f"{path} is not JSON: {error}") from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise BenchError(f"{path} does not hold Palloc benchmark results")
    if document.get("version") != VERSION:
        raise BenchError(
            f"{path} has format version {document.get('version')}; this release reads {VERSION}"
        )
    try:
        return _read_results(document)
    except KeyError as error:
        raise BenchError(f"{path} is damaged: the field {error} is missing") from error
    except ValueError as error:
        raise BenchError(f"{path} is damaged: {error}") from error
