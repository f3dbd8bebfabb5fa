"""Adds up the result files that tools/test leaves in a directory, and prints the last line.

A .json file is lit's output. Any other file has a line "PASS name" or "FAIL name" per result.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path


def results(path: Path) -> Iterator[tuple[str, str]]:
    if path.suffix != ".json":
        for line in path.read_text().splitlines():
            code, _, name = line.partition(" ")
            yield code, name
        return
    for test in json.loads(path.read_text())["tests"]:
        # Another target may lack PALLOC2 or C++. Natively, every test has to run.
        if test["code"] != "UNSUPPORTED" or not path.stem.startswith("cross-"):
            yield test["code"], f"{path.stem}: {test['name'].removeprefix('palloc :: ')}"


def main() -> int:
    outcomes = [each for path in sorted(Path(sys.argv[1]).iterdir()) for each in results(path)]
    failures = [(code, name) for code, name in outcomes if code != "PASS"]
    for code, name in failures:
        print(code, name)
    print(f"{len(outcomes) - len(failures)} passed, {len(failures)} failed")
    return 1 if failures or not outcomes else 0


if __name__ == "__main__":
    sys.exit(main())
