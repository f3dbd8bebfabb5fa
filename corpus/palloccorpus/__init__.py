"""Builds real programs with Palloc, runs their own tests, and sorts the reports."""

import hashlib
import subprocess
import sys
from pathlib import Path

CORPUS_DIR = Path(__file__).resolve().parent.parent


class CorpusError(Exception):
    """A fault in the input or the machine, with a message for the user."""


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def printable(text: str) -> str:
    return "".join(each if each.isprintable() else "?" for each in text)


def progress(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def output_of(*command: str | Path, cwd: Path | None = None) -> str:
    try:
        done = subprocess.run(
            command, cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True, errors="replace"
        )
    except OSError as error:
        raise CorpusError(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode != 0:
        raise CorpusError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout
