"""Prints each link of the manual that leads nowhere, and says if the user's pages are too long."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path


def prose(page: Path) -> str:
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page: Path) -> list[str]:
    found = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]*`", "", prose(page)))
    return [link for link in found if "://" not in link]


def faults(root: Path, most_words: int) -> Iterator[str]:
    readme = root / "README.md"
    for page in [readme, *sorted(root.glob("docs/**/*.md"))]:
        for link in links(page):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                yield f"{page.relative_to(root)}: {link} leads nowhere"
    users_pages = [readme, *root.glob("docs/*.md")]
    words = sum(len(page.read_text(encoding="utf-8").split()) for page in users_pages)
    if words > most_words:
        yield f"the user's pages have {words} words: move some to docs/internals"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]), int(sys.argv[2]))) or None)
