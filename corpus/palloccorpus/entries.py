"""The entries: one TOML file for each package. docs/internals/corpus.md describes the keys."""

import re
import tomllib
from dataclasses import MISSING, dataclass, field, fields
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, get_origin

from . import CorpusError

DEBIAN_NAME = re.compile(r"[a-z0-9][a-z0-9+.-]*[a-z0-9+]")
VERDICTS = ("bug", "deliberate")


@dataclass(frozen=True)
class Verdict:
    """Why some reports are right, and which tests they may fail."""

    verdict: str
    reason: str
    sites: list[str] = field(default_factory=list)
    fails: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Entry:
    name: str
    build: str
    tests: str
    run: str
    source: str = ""
    directory: str = ""
    needs: list[str] = field(default_factory=list)
    optimize: str = "-O2"
    sanitizer_switch: str = ""
    leak_check: bool = True
    subset: str = ""
    verdicts: list[Verdict] = field(default_factory=list)

    def verdict_on(self, site: str) -> Verdict | None:
        matches = (v for v in self.verdicts if any(fnmatchcase(site, glob) for glob in v.sites))
        return next(matches, None)


def _checked(form: type, table: object, where: str) -> dict[str, Any]:
    """Returns the table if its keys and types are those of the dataclass."""
    if not isinstance(table, dict):
        raise CorpusError(f"{where}: {table!r} is not a table")
    known = {each.name: each for each in fields(form)}
    for key, value in table.items():
        if key not in known:
            raise CorpusError(f"{where}: unknown key '{key}'; the keys are {', '.join(known)}")
        expected = get_origin(known[key].type) or known[key].type
        if not isinstance(value, expected):
            raise CorpusError(f"{where}: '{key}' must be a {expected.__name__}")
        if known[key].type == list[str] and not all(isinstance(each, str) for each in value):
            raise CorpusError(f"{where}: '{key}' must hold strings")
    for key, each in known.items():
        if key not in table and each.default is MISSING and each.default_factory is MISSING:
            raise CorpusError(f"{where}: '{key}' is missing")
    return table


def _read(path: Path) -> Entry:
    try:
        written = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise CorpusError(f"{path}: {error}") from error
    table = _checked(Entry, {"source": path.stem, **written, "name": path.stem}, str(path))
    table["verdicts"] = [
        Verdict(**_checked(Verdict, each, f"{path}: verdicts"))
        for each in table.get("verdicts", [])
    ]
    if table.get("directory"):
        table["directory"] = str((path.parent / table["directory"]).resolve())
    entry = Entry(**table)
    for name in [entry.name, entry.source, *entry.needs]:
        if not DEBIAN_NAME.fullmatch(name):
            raise CorpusError(f"{path}: '{name}' is not a package name")
    for each in entry.verdicts:
        if each.verdict not in VERDICTS:
            raise CorpusError(f"{path}: a verdict is {' or '.join(VERDICTS)}, not '{each.verdict}'")
    return entry


def load(directory: Path, names: list[str]) -> list[Entry]:
    """The named entries in the order given, or all of them."""
    paths = {path.stem: path for path in sorted(directory.glob("*.toml"))}
    if not paths:
        raise CorpusError(f"{directory} holds no entry (NAME.toml)")
    for name in names:
        if name not in paths:
            raise CorpusError(f"unknown package '{name}'; choose from {', '.join(paths)}")
    return [_read(paths[name]) for name in dict.fromkeys(names or paths)]
