"""From raw samples to medians, ratios, geometric means and tables of them."""

import math
from dataclasses import dataclass
from statistics import geometric_mean, median

from .interval import centre_and_margin
from .results import Results, Row


@dataclass(frozen=True)
class Metric:
    title: str
    unit: str
    per_unit: float = 1  # samples are divided by this to give `unit`
    as_ratio: bool = False
    as_excess: bool = False  # shown as the difference from the baseline
    higher_is_better: bool = False


TIMES = ("seconds", "cpu_seconds")
TIMED_UNITS = ("s", "ns", "thousands/s")
YES_OR_NO = "yes or no"
METRICS = {
    "seconds": Metric("Time", "s", as_ratio=True),
    "cpu_seconds": Metric("CPU time", "s", as_ratio=True),
    "instructions": Metric("Instructions", "millions", 1e6, as_ratio=True),
    "inputs_per_second": Metric(
        "Inputs a second", "thousands/s", 1000, as_ratio=True, higher_is_better=True
    ),
    "counters": Metric("Coverage counters", "count"),
    "counters_reached": Metric("Counters that a run reaches", "count"),
    "repeats": Metric("A run with a fixed seed repeats", YES_OR_NO),
    "peak_kib": Metric("Peak resident memory", "MiB", 1024, as_ratio=True),
    "code_bytes": Metric("Code size", "KiB", 1024, as_ratio=True),
    "compile_seconds": Metric("Compile time", "s", as_ratio=True),
    "sites_percent": Metric("Check sites that remain", "%"),
    "requests_per_second": Metric("Throughput", "thousands/s", 1000, higher_is_better=True),
    "requests": Metric("Requests in the soak", "millions", 1e6),
    "early_kib": Metric("Private memory in the second quarter of the soak", "MiB", 1024),
    "late_kib": Metric("Private memory in its last quarter", "MiB", 1024),
    "fill_ns": Metric("One allocation while the heap fills", "ns"),
    "replace_ns": Metric("Freeing a random object and allocating another", "ns"),
    "touch_ns": Metric("Reading a random object, with no heap call", "ns"),
    "call_instructions": Metric("Instructions for one call or pair", "count"),
    "call_ns": Metric("Time of one call or pair", "ns", as_excess=True),
    "usual_call_ns": Metric("A call at the usual size", "ns"),
    "tenfold_call_ns": Metric("A call at ten times the size", "ns"),
    "call_growth": Metric("A call at ten times the size, as a multiple", "x"),
    "usual_pair_ns": Metric("An allocation with its free at the usual size", "ns"),
    "tenfold_pair_ns": Metric("An allocation with its free at ten times the size", "ns"),
    "pair_growth": Metric("An allocation with its free at ten times the size, as a multiple", "x"),
    "function_seconds": Metric("Compile time of one function", "s"),
    "function_growth": Metric("Compile time of ten times the function, as a multiple", "x"),
    "base_ns": Metric("Base of an interior pointer", "ns"),
    "extent_ns": Metric("Base and size", "ns"),
    "chained_ns": Metric("Base and size, each query waiting for the last", "ns"),
}


@dataclass(frozen=True)
class Estimate:
    """The median over the rounds and the extremes, or for CPU time a mean and its 95% interval."""

    value: float
    low: float
    high: float

    @staticmethod
    def of(values: list[float], metric: str) -> "Estimate | None":
        if values and metric == "cpu_seconds" and min(values) > 0:
            return Estimate.around(*centre_and_margin(values))
        return Estimate(median(values), min(values), max(values)) if values else None

    @staticmethod
    def around(centre: float, margin: float) -> "Estimate":
        return Estimate(centre, centre / math.exp(margin), centre * math.exp(margin))


@dataclass
class Table:
    title: str
    header: list[str]
    body: list[list[str]]
    footer: list[list[str]]


def samples(row: Row, column: str, metric: str) -> list[float]:
    cell = row.cells.get(column)
    return cell.samples.get(metric, []) if cell and not cell.error else []


def absolute(row: Row, column: str, metric: str) -> Estimate | None:
    per_unit = METRICS[metric].per_unit
    return Estimate.of([each / per_unit for each in samples(row, column, metric)], metric)


def round_ratios(row: Row, column: str, baseline: str, metric: str) -> list[float]:
    pairs = zip(samples(row, column, metric), samples(row, baseline, metric))
    return [value / base for value, base in pairs if value > 0 and base > 0]


def ratio(row: Row, column: str, baseline: str, metric: str) -> Estimate | None:
    return Estimate.of(round_ratios(row, column, baseline, metric), metric)


def mean_ratio(rows: list[Row], column: str, baseline: str, metric: str) -> Estimate | None:
    """The geometric mean of the rows' ratios; any extremes are those of single rounds' means.

    Each load weighs the same, however many thread counts it ran with. A column that lacks a row
    has no mean, since leaving the row out would flatter it.
    """
    ratios = [round_ratios(row, column, baseline, metric) for row in rows]
    if not rows or not all(ratios):
        return None

    def mean(values: list[float]) -> float:
        by_load: dict[str, list[float]] = {}
        for row, value in zip(rows, values):
            by_load.setdefault(row.name, []).append(value)
        return geometric_mean([geometric_mean(each) for each in by_load.values()])

    if metric == "cpu_seconds":
        centres, margins = zip(*map(centre_and_margin, ratios))
        return Estimate.around(mean(list(centres)), math.hypot(*margins) / len(rows))
    by_round = [mean(list(values)) for values in zip(*ratios)]
    return Estimate(mean([median(each) for each in ratios]), min(by_round), max(by_round))


def sections(results: Results) -> list[tuple[str, str, list[Row]]]:
    """Each (group, metric, rows) that has samples, with the ungrouped rows first."""
    found = []
    for group in dict.fromkeys(["", *(row.group for row in results.rows)]):
        members = [row for row in results.rows if row.group == group]
        for metric in [each for each in METRICS if each not in TIMES or each == results.time]:
            rows = [r for r in members if any(metric in c.samples for c in r.cells.values())]
            if rows:
                # A row that failed everywhere has no samples, yet must void the means.
                found.append((group, metric, rows if group else members))
    return found


def number(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def _text(estimate: Estimate | None, with_spread: bool, missing: str = "-") -> str:
    if estimate is None:
        return missing
    if not with_spread or estimate.high == estimate.low or estimate.value == 0:
        return number(estimate.value)
    return f"{number(estimate.value)} ±{50 * (estimate.high - estimate.low) / estimate.value:.0f}%"


def _footer(results: Results, metric: str, rows: list[Row]) -> list[list[str]]:
    baseline, *others = results.columns
    means = {name: mean_ratio(rows, name, baseline, metric) for name in results.columns}
    footer = [["geometric mean", "", *(_text(means[name], metric in TIMES) for name in others)]]
    if 1 < len(core := [row for row in rows if row.core]) < len(rows):
        of_core = [_text(mean_ratio(core, n, baseline, metric), metric in TIMES) for n in others]
        footer.append([f"mean of the {len(core)} core programs", "", *of_core])
    peers = [mean.value for name, mean in means.items() if mean and name in results.peers]
    if metric in TIMES and len(peers) > 1:
        shares = [number(m.value / min(peers)) if (m := means[name]) else "-" for name in others]
        footer.append(["mean over the fastest peer's", "", *shares])

    def worst(name: str, against: list[str]) -> str:
        """The worst ratio, on any row, to that row's best of some columns."""
        if not means[name]:
            return "-"
        found = [ratio(row, name, other, metric) for row in rows for other in against]
        extreme = min if METRICS[metric].higher_is_better else max
        return number(extreme(each.value for each in found if each))

    footer.append(["worst", "", *(worst(name, [baseline]) for name in others)])
    if metric in TIMES and len(peers) > 1:
        over_peers = [worst(name, results.peers) for name in others]
        footer.append(["worst over a load's fastest peer", "", *over_peers])
    return footer


def _table(results: Results, group: str, key: str, rows: list[Row]) -> Table:
    metric = METRICS[key]
    baseline = results.columns[0]
    header = ["", *results.columns]
    name = metric.title + ", where higher is better" * metric.higher_is_better
    if metric.as_ratio:
        title = f"{name}, as a multiple of {baseline}"
        header[1] += f" ({metric.unit})"
    else:
        title = f"{name} ({metric.unit})"
    if metric.as_excess:
        title += f", beyond that of {baseline}"

    def entry(row: Row, column: str) -> str:
        pairs = zip(samples(row, column, key), samples(row, baseline, key))
        if metric.as_excess and column != baseline and (excess := [a - b for a, b in pairs]):
            return f"{median(excess):+.1f}"
        relative = metric.as_ratio and column != baseline
        estimate = ratio(row, column, baseline, key) if relative else absolute(row, column, key)
        failed = column in row.cells and row.cells[column].error
        if estimate and metric.unit == YES_OR_NO:
            return "yes" if estimate.low else "no"
        return _text(estimate, metric.unit in TIMED_UNITS, "failed" if failed else "-")

    body = [[row.label, *(entry(row, column) for column in results.columns)] for row in rows]
    has_means = metric.as_ratio and not group and len(rows) > 1
    footer = _footer(results, key, rows) if has_means else []
    return Table(f"{group}. {title}" if group else title, header, body, footer)


def quotient_tables(results: Results) -> list[Table]:
    """One table, or none if the results name no quotients or hold no times."""
    time, quotients = results.time, results.quotients
    found = [rows for group, metric, rows in sections(results) if not group and metric == time]
    if not found or not quotients:
        return []
    rows = found[0]
    ratios = [[ratio(row, each.column, each.over, time) for each in quotients] for row in rows]
    body = [[row.label, *(_text(each, True) for each in line)] for row, line in zip(rows, ratios)]
    means = [mean_ratio(rows, each.column, each.over, time) for each in quotients]
    worst = [
        number(max(each.value for each in column if each)) if mean else "-"
        for mean, column in zip(means, zip(*ratios))
    ]
    footer = [["geometric mean", *(_text(mean, True) for mean in means)], ["worst", *worst]]
    title = f"{METRICS[time].title}, as a multiple of another column's"
    header = ["", *(each.name for each in quotients)]
    return [Table(title, header, body, footer if len(rows) > 1 else [])]


def section_tables(results: Results) -> list[Table]:
    return [_table(results, *section) for section in sections(results)]


def tables(results: Results) -> list[Table]:
    return [*section_tables(results), *quotient_tables(results)]
