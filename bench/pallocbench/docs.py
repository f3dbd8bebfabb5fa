"""Writes results into a Markdown page, between its marker comments, with SVG plots beside it."""

from pathlib import Path

from . import BenchError
from .plots import plots
from .render import as_markdown, markdown_text
from .results import Results
from .summary import Table, tables

PLOTS_DIR = "plots"
LONG_TABLE_ROWS = 20


def _folded(table: Table) -> str:
    """A long table shows its footer, and the rest on request."""
    if len(table.body) <= LONG_TABLE_ROWS or not table.footer:
        return as_markdown(table)
    brief = as_markdown(Table(table.title, table.header, [], table.footer))
    whole = as_markdown(Table(table.title, table.header, table.body, []))
    return f"{brief}\n\n<details><summary>Every load</summary>\n\n{whole}\n\n</details>"


def update_page(page: Path, results: Results) -> None:
    if results.errors():
        raise BenchError(f"the {results.suite} results hold a failure: {results.errors()[0]}")
    begin, end = f"<!-- begin {results.suite} results -->", f"<!-- end {results.suite} results -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(begin)
    _, found, after = rest.partition(end)
    if not found or not results.suite.isalnum():
        raise BenchError(f"{page} has no section between {begin} and {end}")

    documents = plots(results)
    (page.parent / PLOTS_DIR).mkdir(exist_ok=True)
    images = []
    for name, svg in documents.items():
        path = f"{PLOTS_DIR}/{results.suite}-{name}.svg"
        (page.parent / path).write_text(svg, encoding="utf-8")
        images.append(f"![Plot of the {results.suite} benchmark: {name}]({path})")
    about = "; ".join(f"{key}: {value}" for key, value in results.about.items())
    parts = [markdown_text(f"Measured with {about}."), *images, *map(_folded, tables(results))]
    body = "\n\n".join([begin, *parts, end])
    page.write_text(before + body + after, encoding="utf-8")
