#!/usr/bin/env python3
"""Checks that includes point down the order of folders that docs/internals/architecture.md gives.

The order is that of the rows of its tables headed "Folder", lowest first.
"""

import argparse
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

PAGE = Path("docs/internals/architecture.md")
TREES = [Path("runtime"), Path("llvm-pass")]
SUFFIXES = {".c", ".cpp", ".h", ".S", ".inc", ".def", ".in"}
INCLUDE = re.compile(r'\s*(?:#\s*|\.)include\s*(["<])([^">]+)')


def listed_folders() -> list[Path]:
    tables = re.findall(r"(?m)^\| Folder \|.*\n((?:\|.*\n?)+)", PAGE.read_text(encoding="utf-8"))
    return [Path(name) for name in re.findall(r"(?m)^\| `([^`]+)/` \|", "".join(tables))]


def targets(source: Path, name: str, is_quoted: bool, folders: list[Path]) -> list[Path]:
    """The files of the trees that an include may mean."""

    def found_in(places: list[Path]) -> list[Path]:
        paths = (Path(os.path.normpath(place / name)) for place in places)
        return [path for path in paths if path.is_file()]

    own_tree = Path(source.parts[0])
    first = found_in([source.parent] * is_quoted + [own_tree, *TREES])[:1]
    # The build adds a folder to the search path for some, as each heap's for its fast_path.h.
    return first or (found_in(folders) if is_quoted else [])


def faults() -> Iterator[str]:
    folders = listed_folders()
    rank = {folder: place for place, folder in enumerate(folders)}
    sources = sorted(p for tree in TREES for p in tree.rglob("*") if p.suffix in SUFFIXES)
    present = {source.parent for source in sources}
    for folder in sorted(present - set(folders)):
        yield f"{PAGE}: {folder}/ is not listed"
    for folder in rank:
        if folder not in present:
            yield f"{PAGE}: {folder}/ is listed, but holds no source"
        if folders.count(folder) > 1:
            yield f"{PAGE}: {folder}/ is listed twice"

    for source in (each for each in sources if each.parent in rank):
        for number, line in enumerate(source.read_text(errors="replace").split("\n"), 1):
            if include := INCLUDE.match(line):
                for target in targets(source, include[2], include[1] == '"', folders):
                    if rank.get(target.parent, -1) > rank[source.parent]:
                        yield f"{source}:{number}: the include of {target} points up"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).resolve().parent.parent
    parser.add_argument("root", nargs="?", type=Path, default=default, help="default: this project")
    root = parser.parse_args().root
    if not (root / PAGE).is_file():
        parser.error(f"there is no {root / PAGE}")
    os.chdir(root)
    found = list(faults())
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
