"""Fails unless the manual's table has the names, defaults and help that help=1 prints."""

import re
import sys
from pathlib import Path

help_text, page = (Path(name).read_text() for name in sys.argv[1:])
printed = re.findall(r"^  (\w+)=(.*)\n      (.*)$", help_text, re.MULTILINE)
table = page.split("## Options\n")[1].split("\n## ")[0].replace("`", "")
documented = re.findall(r"^\| ([a-z0-9_]+) \| ?(.*?) \| (.*) \|$", table, re.MULTILINE)
assert len(printed) > 10, help_text
assert printed == documented, set(printed) ^ set(documented) or "the order differs"
