"""Reduces reports to their sites, such as `heap-use-after-free field.c:368 in purge_record`."""

import re
from functools import cache
from pathlib import Path

from . import CorpusError, output_of

LEAK = "leak"
SUMMARY = re.compile(r"SUMMARY: (?:Palloc|AddressSanitizer): ([A-Za-z][\w-]*):? ?(.*)")
PLACE = re.compile(r"(?P<file>\S+?):(?P<line>\d+)(?::\d+)? in (?P<function>.*)")
MODULE = re.compile(r"\((?P<module>[^()]+)\+(?P<offset>0x[0-9a-f]+)\)(?P<function> in .*)?")
LEAK_STACK = re.compile(r"(?m)^(?:Direct|Indirect) leak of .*\n((?: +#\d+ .*\n)*)")
FRAME = re.compile(r"(?m)^ +#\d+ \S+ in (?P<function>.*) (?P<file>\S+?):(?P<line>\d+)(?::\d+)?$")
SYSTEM_FILE = re.compile(r"^/usr/|compiler-rt/|/runtime/(malloc|checks)/|^(\./)?[\w-]+/(\.\./|\./)")


def _place(match: re.Match[str]) -> str:
    function = match["function"].replace("(anonymous namespace)::", "").partition("(")[0]
    return f"{Path(match['file']).name}:{match['line']} in {function}"


@cache
def _symbolized(module: str, offset: str, tree: Path, symbolizer: Path) -> str:
    """The harden level names only a module and an offset."""
    for path in [Path(module)] if "/" in module else tree.rglob(module):
        try:
            function, place = output_of(symbolizer, f"--obj={path}", offset).splitlines()[:2]
        except (CorpusError, ValueError):
            continue
        match = PLACE.match(f"{place} in {function}")
        if match and match["file"] != "??":
            return _place(match)
    return f"{Path(module).name}+{offset}"


def _error_site(kind: str, rest: str, tree: Path, symbolizer: Path) -> str:
    if match := PLACE.match(rest):
        return f"{kind} {_place(match)}"
    if match := MODULE.match(rest):
        place = _symbolized(match["module"], match["offset"], tree, symbolizer)
        return f"{kind} {place}{'' if ' in ' in place else match['function'] or ''}"
    return f"{kind} {rest}".strip()


def _leak_site(stack: str) -> str:
    """The innermost frame in the package's own code."""
    own = (frame for frame in FRAME.finditer(stack) if not SYSTEM_FILE.search(frame["file"]))
    frame = next(own, None)
    return f"{LEAK} {_place(frame) if frame else 'outside the package'}"


def sites_in(directory: Path, tree: Path, symbolizer: Path) -> list[str]:
    """Reads the output too, since a test that clears its environment reports to stderr."""
    sites: set[str] = set()
    for path in directory.iterdir():
        text = path.read_text(errors="replace")
        sites.update(_error_site(k, rest, tree, symbolizer) for k, rest in SUMMARY.findall(text))
        sites.update(map(_leak_site, LEAK_STACK.findall(text)))
    return sorted(sites)
