"""Tables as terminal text, as Markdown and as a self-contained page."""

import base64
import re
from html import escape

from .results import Results
from .summary import Table, tables

LEGENDS = {
    "seconds": "A figure is the median of the rounds; ± is half their range.",
    "cpu_seconds": "A time is the trimmed mean of paired runs; ± is its 95% interval.",
}

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; max-width: 72rem; margin: 2rem auto;
       padding: 0 1rem; }
h2 { font-size: 1.1rem; margin-top: 2rem; }
img { max-width: 100%; display: block; margin: 1.5rem 0; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 1rem; font-size: 13px; }
dt { color: #5a6675; } dd { margin: 0; overflow-wrap: anywhere; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap; }
th, td { padding: .15rem .7rem; text-align: right; } tr > :first-child { text-align: left; }
thead { border-bottom: 1px solid; } tfoot { border-top: 1px solid; font-weight: 600; }
tbody tr:nth-child(even) { background: #f2f4f7; }
small { color: #6b7686; font-weight: 400; } .failures { color: #b3261e; white-space: pre-wrap; }
"""


def legend(results: Results) -> str:
    return f"Lower is better. {LEGENDS.get(results.time, '')}"


def printable(text: str) -> str:
    """Names come from users and from files, so none may carry control characters along."""
    return "".join(each if each.isprintable() else "?" for each in text)


def as_text(table: Table) -> str:
    lines = [[printable(e) for e in line] for line in [table.header, *table.body, *table.footer]]
    widths = [max(map(len, column)) for column in zip(*lines)]
    text = [
        "  ".join([name.ljust(widths[0]), *(e.rjust(w) for e, w in zip(entries, widths[1:]))])
        for name, *entries in lines
    ]
    if table.footer:
        text.insert(-len(table.footer), "-" * len(text[0]))
    return "\n".join([printable(table.title), *text])


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_|<>\[\]&])", r"\\\1", printable(text))


def as_markdown(table: Table) -> str:
    def line(entries: list[str], mark: str = "") -> str:
        marked = (f"{mark}{markdown_text(each)}{mark}" if each else "" for each in entries)
        return "| " + " | ".join(marked) + " |"

    rule = "|---|" + "--:|" * (len(table.header) - 1)
    rows = [*map(line, table.body), *(line(each, "**") for each in table.footer)]
    return "\n".join([f"**{markdown_text(table.title)}**", "", line(table.header), rule, *rows])


def _html_text(text: str) -> str:
    return escape(printable(text))


def _as_html(table: Table) -> str:
    def entry(text: str) -> str:
        return re.sub(r"±\d+%$", r"<small>\g<0></small>", _html_text(text))

    def rows(lines: list[list[str]], tag: str) -> str:
        return "\n".join(
            "<tr>" + "".join(f"<{tag}>{entry(each)}</{tag}>" for each in line) + "</tr>"
            for line in lines
        )

    return (
        f'<h2>{_html_text(table.title)}</h2><div class="scroll"><table>'
        f"<thead>{rows([table.header], 'th')}</thead><tbody>{rows(table.body, 'td')}</tbody>"
        f"<tfoot>{rows(table.footer, 'td')}</tfoot></table></div>"
    )


def as_page(results: Results, plots: dict[str, str]) -> str:
    title = _html_text(f"Palloc {results.suite} benchmark")
    about = "".join(
        f"<dt>{_html_text(key)}</dt><dd>{_html_text(value)}</dd>"
        for key, value in results.about.items()
    )
    failures = [f'<p class="failures">Failed: {escape(each)}</p>' for each in results.errors()]
    images = [
        f'<img alt="Plot: {_html_text(name)}" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}">'
        for name, svg in plots.items()
    ]
    return "\n".join(
        [
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{STYLE}</style></head><body>",
            f"<h1>{title}</h1><dl>{about}</dl><p>{legend(results)}</p>",
            *failures,
            *images,
            *map(_as_html, tables(results)),
            "</body></html>\n",
        ]
    )
