"""Writes the stored results of every configuration into a Markdown page, between its markers."""

import re
from pathlib import Path

from . import CorpusError, printable, state
from .entries import VERDICTS, Entry
from .outcome import Outcome, judge
from .table import site_counts
from .toolchain import LEVELS, Configuration

BEGIN, END = "<!-- begin corpus results -->", "<!-- end corpus results -->"
HEADINGS = {"bug": "Bugs that Palloc finds", "deliberate": "Reports on deliberate code"}

Columns = dict[Configuration, list[Outcome]]


def _text(text: str) -> str:
    return re.sub(r"([|<\[])", r"\\\1", printable(" ".join(text.split())))


def _code(text: str) -> str:
    return "`" + printable(text).replace("`", "'").replace("|", "\\|") + "`"


def _label(configuration: Configuration) -> str:
    text = str(configuration)
    return _code(text.removeprefix("full ") if configuration.flags else text)


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in [header, *rows]]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def _stored_configurations(work: Path) -> list[Configuration]:
    states = (state.load(path.parent) for path in work.glob(f"runs/*/*/{state.FILE_NAME}"))
    found = {Configuration(s.level, tuple(s.flags)) for s in states if s and s.level in LEVELS}
    return sorted(found, key=lambda each: (each.flags, LEVELS.index(each.level)))


def _cell(outcome: Outcome) -> str:
    if not outcome.complete:
        return "**did not finish**" if outcome.version else "not run"
    tests = f"{outcome.passed}" + (f" + {outcome.fail_with_clang}" * bool(outcome.fail_with_clang))
    tests += f", **{outcome.failed} failed**" * bool(outcome.failed)
    return "; ".join(filter(None, [tests, site_counts(outcome)]))


def _results(columns: Columns) -> str:
    rows = []
    for outcomes in zip(*columns.values()):
        best = max(outcomes, key=lambda each: (each.complete, each.version))
        total = best.passed + best.fail_with_clang + best.failed
        rows.append([best.entry.name, _text(best.version), str(total), *map(_cell, outcomes)])
    table = _table(["Package", "Version", "Tests", *map(_label, columns)], rows)
    builds = {each.compiler for column in columns.values() for each in column if each.compiler}
    note = f"\n\nThese results come from {len(builds)} different builds of Palloc."
    return table + note * (len(builds) > 1)


def _verdicts(kind: str, columns: Columns) -> str:
    """Only the verdicts that some stored report matches."""
    rows = []
    for outcomes in zip(*columns.values()):
        entry = outcomes[0].entry
        for verdict in (each for each in entry.verdicts if each.verdict == kind):
            seen = [
                (_label(configuration), _code(site.partition(" in ")[2] or site))
                for configuration, outcome in zip(columns, outcomes)
                for site, judged in outcome.sites.items()
                if judged == kind and entry.verdict_on(site) is verdict
            ]
            if seen:
                labels, functions = (", ".join(dict.fromkeys(each)) for each in zip(*seen))
                rows.append([entry.name, functions, labels, _text(verdict.reason)])
    table = _table(["Package", "In", "Reported at", "Reason"], rows) if rows else "None."
    return f"### {HEADINGS[kind]}\n\n{table}"


def write(page: Path, work: Path, entries: list[Entry]) -> None:
    before, _, rest = page.read_text("utf-8", "surrogateescape").partition(BEGIN)
    _, found, after = rest.partition(END)
    if not found:
        raise CorpusError(f"{page} has no section between {BEGIN} and {END}")
    stored = _stored_configurations(work)
    columns = {each: [judge(work, each, entry) for entry in entries] for each in stored}
    if not columns:
        raise CorpusError(f"{work} holds no results")
    parts = [BEGIN, _results(columns), *(_verdicts(kind, columns) for kind in VERDICTS), END]
    page.write_text(before + "\n\n".join(parts) + after, "utf-8", "surrogateescape")
