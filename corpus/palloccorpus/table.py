"""The table that ends a run."""

from collections import Counter

from . import printable
from .outcome import Outcome

HEADER = ["package", "version", "passed", "fail with clang too", "fail", "CPU s", "reports"]


def site_counts(outcome: Outcome) -> str:
    counts = Counter(outcome.sites.values())
    return ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items()))


def _row(outcome: Outcome) -> list[str]:
    counts = [outcome.passed, outcome.fail_with_clang, outcome.failed, round(outcome.cpu_seconds)]
    cells = [outcome.entry.name, outcome.version, *map(str, counts), site_counts(outcome)]
    return [cell or "-" for cell in cells]


def as_text(outcomes: list[Outcome]) -> str:
    rows = [HEADER, *map(_row, outcomes)]
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    sites = [
        f"  {outcome.entry.name}: {verdict}: {site}"
        for outcome in outcomes
        for site, verdict in sorted(outcome.sites.items())
    ]
    faults = [f"  {each.entry.name}: {fault}" for each in outcomes for fault in each.faults]
    for title, section in (("Reports by site", sites), ("Faults", faults)):
        if section:
            lines += ["", title, *section]
    good = sum(not each.faults for each in outcomes)
    lines += ["", f"{good} of {len(outcomes)} packages are as expected"]
    return "\n".join(map(printable, lines))
