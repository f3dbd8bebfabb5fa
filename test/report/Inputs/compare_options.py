"""Fails unless the manual's tables have the names, defaults and help that help=1 prints."""

import re
import sys
from pathlib import Path

help_text, *pages = (Path(name).read_text() for name in sys.argv[1:])
printed = re.findall(r"^  (\w+)=(.*)\n      (.*)$", help_text, re.MULTILINE)
assert len(printed) > 10, help_text
documented = []
for page in pages:
    table = page.split("## Options\n")[1].split("\n## ")[0].replace("`", "")
    rows = re.findall(r"^\| ([a-z0-9_]+) \| ?(.*?) \| (.*) \|$", table, re.MULTILINE)
    assert rows == [row for row in printed if row in rows], (
        set(rows) - set(printed) or "the order differs"
    )
    documented += rows
assert sorted(printed) == sorted(documented), set(printed) - set(documented) or "a row is repeated"
