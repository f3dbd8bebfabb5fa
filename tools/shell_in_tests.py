#!/usr/bin/env python3
"""Finds shell code in tests that passes over failures, where test/strict_shell.py cannot reach:
in scripts of their own, and in the strings that RUN lines give to another shell."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

SCRIPT = re.compile(r"\A#!.*\b(?:ba)?sh\b")
STOPS = re.compile(r"^set -\w*e", re.MULTILINE)
INNER_SHELL = re.compile(r"""\b(?:ba)?sh ((?:-\w+ (?:pipefail )?)+)('[^']*'|"[^"]*")""")


def faults(text: str) -> Iterator[str]:
    if SCRIPT.match(text) and not STOPS.search(text):
        yield "the script needs `set -e`"
    commands = "\n".join(re.findall(r"\b(?:RUN|DEFINE):(.*)", text)).replace("\\\n", " ")
    for flags, code in INNER_SHELL.findall(commands):
        if "c" in flags and ";" in code and not re.search(r"-\w*e", flags):
            yield f"the shell that runs {code} needs -e"
        if "c" in flags and re.search(r"(?<!\|)\|(?!\|)", code) and "pipefail" not in flags + code:
            yield f"the shell that runs {code} needs -o pipefail"


def main() -> int:
    found = [
        f"{name}: {fault}\n"
        for name in sys.argv[1:]
        for fault in faults(Path(name).read_text(errors="replace"))
    ]
    print("".join(found), end="")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
