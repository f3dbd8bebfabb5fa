"""Writes results into a Markdown page, between its marker comments, with SVG plots beside it."""

from pathlib import Path

from . import BENCH_DIR, BenchError
from .plots import plots
from .render import as_markdown, markdown_text
from .results import Results
from .summary import METRICS, TIMES, Table, quotient_tables, section_tables, sections

MANUAL = BENCH_DIR.parent / "docs"
PAGES = [MANUAL / "benchmarks.md", MANUAL / "internals/measurements.md"]
PLOTS_DIR = "plots"
# The rest is for the benchmark's own report.
PLOTS_SHOWN = {"overhead": ["programs"], "heap": ["means", "programs"]}
SHORT_TABLE_ROWS = 4
SOAK_METRICS = ("requests_per_second", "early_kib", "late_kib")
SHORT_METRICS = (*TIMES, *SOAK_METRICS, "sites_percent", "extent_ns")
# These suites are about single rows, so their tables of these metrics are shown however long.
WHOLE = {
    "upkeep": TIMES,
    "calls": ("call_instructions", "call_ns"),
    "scaling": ("usual_call_ns", "call_growth", "usual_pair_ns", "pair_growth"),
    "fuzz": ("inputs_per_second", "counters", "repeats"),
}


def _summary(results: Results) -> list[Table]:
    """One table of every metric's means, and whole only those tables that are short."""
    means = Table(f"Multiples of {results.columns[0]}", ["", *results.columns[1:]], [], [])
    short = []
    for (_, metric, _), table in zip(sections(results), section_tables(results)):
        is_short = len(table.body) <= SHORT_TABLE_ROWS and metric in SHORT_METRICS
        if is_short or metric in WHOLE.get(results.suite, ()):
            short.append(table)
            continue
        for name, _, *figures in table.footer:
            if metric == results.time or name != "worst":
                means.body.append([f"{METRICS[metric].title}: {name}", *figures])
    return [means] * bool(means.body) + short + quotient_tables(results)


def update_pages(pages: list[Path], results: Results) -> None:
    """Rewrites the first of the pages that has a section for the suite."""
    if results.errors():
        raise BenchError(f"the {results.suite} results hold a failure: {results.errors()[0]}")
    begin, end = f"<!-- begin {results.suite} results -->", f"<!-- end {results.suite} results -->"
    for page in pages:
        before, _, rest = page.read_text(encoding="utf-8").partition(begin)
        _, found, after = rest.partition(end)
        if found and results.suite.isalnum():
            break
    else:
        names = " or ".join(map(str, pages))
        raise BenchError(f"{names} has no section between {begin} and {end}")

    shown = PLOTS_SHOWN.get(results.suite, [])
    documents = {name: svg for name, svg in plots(results).items() if name in shown}
    (page.parent / PLOTS_DIR).mkdir(exist_ok=True)
    images = []
    for name, svg in documents.items():
        path = f"{PLOTS_DIR}/{results.suite}-{name}.svg"
        (page.parent / path).write_text(svg, encoding="utf-8")
        images.append(f"![Plot of the {results.suite} benchmark: {name}]({path})")
    about = "; ".join(f"{key}: {value}" for key, value in results.about.items())
    figures = map(as_markdown, _summary(results))
    body = "\n\n".join([begin, *figures, *images, markdown_text(f"Measured with {about}."), end])
    page.write_text(before + body + after, encoding="utf-8")
