"""Choosing loads and columns by name on the command line."""

import argparse
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase

from . import BenchError


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


def percentage(text: str) -> float:
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) or float(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive number, such as 1.5")
    return float(text)


def positive_list(text: str) -> list[int]:
    return sorted({positive(each) for each in text.split(",")})


def name_and_value(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not of the form NAME=VALUE")
    return name, value


def select(kind: str, patterns: str | None, names: Iterable[str]) -> list[str]:
    """The names that match a comma-separated list of shell patterns; all of them for None."""
    known = list(names)
    if patterns is None:
        return known
    for pattern in patterns.split(","):
        if not any(fnmatchcase(name, pattern) for name in known):
            raise BenchError(f"no {kind} matches '{pattern}'; choose from {', '.join(known)}")
    return [name for name in known if any(fnmatchcase(name, p) for p in patterns.split(","))]
