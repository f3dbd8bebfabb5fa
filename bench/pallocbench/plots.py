"""SVG plots of results. Only this module needs matplotlib, and it is imported on first use."""

import importlib
import io
import math
import textwrap
import warnings
from typing import Any

from . import BenchError
from .render import printable
from .results import Results, Row
from .summary import METRICS, Estimate, absolute, mean_ratio, number, ratio, sections

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ["#777777", "#E69F00", "#009E73", "#CC79A7", "#0072B2", "#56B4E9", "#D55E00", "#000000"]
MARKERS = "osD^vP*X"
WIDTH_INCHES = 11
TITLE_COLUMNS = 34
LONGEST_RATIO_BAR = 10  # one outlier must not flatten the other bars
SETTINGS = {
    "font.size": 9,
    "text.parse_math": False,
    "svg.hashsalt": "palloc",
    "svg.fonttype": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e3e6ea",
}


def _matplotlib(module: str = "") -> Any:
    try:
        return importlib.import_module("matplotlib" + module)
    except ImportError as error:
        raise BenchError("plots need matplotlib: install python3-matplotlib") from error


def _panels(count: int, across: int, inches_high: float) -> tuple[Any, list[Any]]:
    across = min(across, count)
    down = math.ceil(count / across)
    size = (WIDTH_INCHES, inches_high * down + 0.6)
    figure = _matplotlib(".figure").Figure(figsize=size, layout="constrained")
    return figure, [figure.add_subplot(down, across, i + 1) for i in range(count)]


def _colour(results: Results, column: str) -> str:
    return COLOURS[results.columns.index(column) % len(COLOURS)]


def _add_legend(figure: Any, results: Results, columns: list[str]) -> None:
    patches = [_matplotlib(".patches").Patch(color=_colour(results, name)) for name in columns]
    strip = 0.35 / figure.get_figheight()
    figure.get_layout_engine().set(rect=(0, strip, 1, 1 - strip))
    labels = [printable(name) for name in columns]
    figure.legend(patches, labels, loc="lower center", ncol=len(columns), frameon=False)


def _draw_bar(
    axes: Any, place: float, thickness: float, colour: str, at: Estimate | None, as_ratio: bool
) -> None:
    end, label = 0.0, "no result"
    if at and as_ratio and at.value > LONGEST_RATIO_BAR:
        end, label = LONGEST_RATIO_BAR, f"{number(at.value)} (cut)"
        axes.barh(place, end, thickness, color=colour, hatch="//", edgecolor="white", linewidth=0)
    elif at:
        end, label = max(at.high, at.value), number(at.value)
        axes.barh(place, at.value, thickness, color=colour)
        axes.plot([at.low, at.high], [place, place], color="#1c2430", linewidth=0.8)
    axes.annotate(label, (end, place), (3, 0), textcoords="offset points", va="center", size=8)


def _finish_bars(axes: Any, title: str, labels: list[str], mark_one: bool) -> None:
    axes.set_title(title, size=10)
    axes.set_yticks(range(len(labels)), [printable(label) for label in labels])
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.set_xlim(0, axes.get_xlim()[1] * 1.12)
    if mark_one:
        axes.axvline(1, color="#777777", linewidth=0.8, linestyle="--", zorder=0)


def _means(results: Results, parts: list[tuple[str, list[Row]]]) -> Any:
    baseline = results.columns[0]
    figure, panels = _panels(len(parts), 2, 0.28 * len(results.columns) + 0.3)
    for axes, (metric, rows) in zip(panels, parts):
        for place, column in enumerate(results.columns):
            mean = mean_ratio(rows, column, baseline, metric)
            _draw_bar(axes, place, 0.7, _colour(results, column), mean, True)
        title = f"{METRICS[metric].title} over {printable(baseline)}"
        _finish_bars(axes, title + ", geometric mean" * (len(rows) > 1), results.columns, True)
    return figure


def _bars(results: Results, parts: list[tuple[str, list[Row]]]) -> Any:
    """A panel for each metric, with a cluster of bars for each row."""
    baseline = results.columns[0]
    as_ratio = METRICS[parts[0][0]].as_ratio
    columns = results.columns[1:] if as_ratio else results.columns
    height = max(len(rows) for _, rows in parts) * (len(columns) + 1) * 0.135 + 0.4
    figure, panels = _panels(len(parts), 2 if as_ratio else 3, height)
    step = 1 / (len(columns) + 1)
    for axes, (key, rows) in zip(panels, parts):
        for place, row in enumerate(rows):
            for index, name in enumerate(columns):
                at = ratio(row, name, baseline, key) if as_ratio else absolute(row, name, key)
                offset = (index - (len(columns) - 1) / 2) * step
                _draw_bar(axes, place + offset, step, _colour(results, name), at, as_ratio)
        metric = METRICS[key]
        title = textwrap.fill(metric.title, TITLE_COLUMNS)
        _finish_bars(axes, title, [row.label for row in rows], as_ratio)
        axes.set_xlabel(f"multiple of {printable(baseline)}" if as_ratio else metric.unit)
    _add_legend(figure, results, columns)
    return figure


def _by_threads(results: Results, key: str, rows: list[Row]) -> Any:
    """A panel for each load, with a line for each column."""
    names = list(dict.fromkeys(row.name for row in rows))
    figure, panels = _panels(len(names), 4, 2.2)
    for axes, name in zip(panels, names):
        members = [row for row in rows if row.name == name]
        for index, column in enumerate(results.columns):
            points = [at.value if (at := absolute(r, column, key)) else math.nan for r in members]
            marker = MARKERS[index % len(MARKERS)]
            axes.plot(points, color=_colour(results, column), marker=marker, markersize=4)
        axes.set_xticks(range(len(members)), [str(row.threads) for row in members])
        axes.set_title(printable(name), size=10)
        axes.set_xlabel("threads")
        axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
        axes.grid(axis="y")
    figure.suptitle(f"{METRICS[key].title} ({METRICS[key].unit}) by thread count")
    _add_legend(figure, results, results.columns)
    return figure


def _figures(results: Results) -> dict[str, Any]:
    if len(results.columns) < 2:
        return {}
    parts = sections(results)
    main = [(key, rows) for group, key, rows in parts if not group and METRICS[key].as_ratio]
    main = [part for part in main if part[0] != "instructions"]  # not every column has them
    figures = {"means": _means(results, main)} if main else {}
    unthreaded = []
    for key, rows in main:
        if key not in (results.time, "peak_kib"):
            continue
        if threaded := [row for row in rows if row.threads]:
            figures[f"threads-{key.replace('_', '-')}"] = _by_threads(results, key, threaded)
        if len(rows) > 1 and (others := [row for row in rows if not row.threads]):
            unthreaded.append((key, others))
    if unthreaded:
        figures["programs"] = _bars(results, unthreaded)
    if operations := [(key, rows) for _, key, rows in parts if METRICS[key].unit == "ns"]:
        figures["operations"] = _bars(results, operations)
    return figures


def plots(results: Results) -> dict[str, str]:
    """SVG documents, by a name that is fit for a file."""
    documents = {}
    with _matplotlib().rc_context(SETTINGS), warnings.catch_warnings():
        # The viewer's fonts draw the text, so matplotlib's own need not hold every character.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for name, figure in _figures(results).items():
            svg = io.StringIO()
            figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
            documents[name] = svg.getvalue().replace("'DejaVu Sans'", "'DejaVu Sans', sans-serif")
    return documents
