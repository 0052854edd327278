"""What of a result comes first, for the analyses whose plain tables would bury it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, groupby
from typing import Any

from app.analyses.outputs.overview.leading import dullness
from app.analyses.shared.arrivals.wording import time_of_week
from app.errors import quoted
from app.reports import words
from app.reports.figures import Shown, is_interval
from app.reports.tables import Record, Table, table_of, tables_of
from app.schemas.schedules import SECONDS
from app.stats.inputs.arrivals.clock import DAY, HOUR, WEEK
from app.wording import time_of_day

_LEADING_MEASURES = 4
_LINE = "The line for your simulator"


@dataclass(frozen=True)
class Lines:
    """What to type into each simulator."""

    caption: str
    by_simulator: dict[str, str]
    note: str = ""

    @property
    def are_programs(self) -> bool:
        return any("\n" in text for text in self.by_simulator.values())


@dataclass(frozen=True)
class Part:
    heading: str = ""
    text: str = ""
    measure: str | None = None  # with which its charts' names start
    tables: Sequence[Table] = ()
    lines: Sequence[Lines] = ()


@dataclass(frozen=True)
class Layout:
    """`further` parts and `details` go to the back. `main` is the table that CSV gives."""

    parts: Sequence[Part]
    main: Table
    details: Sequence[Table] = ()
    further: Sequence[Part] = ()


def layout_of(analysis: str, result: Record) -> Layout:
    # An imported answer may hold anything, and then gets the plain tables.
    with suppress(LookupError, TypeError, AttributeError, ValueError, ArithmeticError):
        return _LAYOUTS[analysis](result)
    return _plain(result)


def main_table(analysis: str, result: Record) -> Table:
    return layout_of(analysis, result).main


def _plain(result: Record) -> Layout:
    """Single figures come first where one is an estimate. Otherwise a list says more."""
    tables = tables_of(result) or [Table("Figures", [result], upright=True)]
    lists = [each for each in tables if not each.upright]
    main = lists[0] if lists and not any(map(is_interval, result.values())) else tables[0]
    shown = [] if main.is_long else [main]
    return Layout([Part(tables=shown)], main, [each for each in tables if each not in shown])


def _led_by(main: Table, *others: Table) -> Layout:
    tables = [each for each in (main, *others) if each.records]
    short = [each for each in tables if not each.is_long]
    return Layout([Part(tables=short)], main, [each for each in tables if each.is_long])


def _lines(caption: str, texts: Record) -> Lines:
    given = {tool: texts[tool] for tool in words.SIMULATORS if isinstance(texts.get(tool), str)}
    return Lines(caption, given, str(texts.get("note") or ""))


def _with_lines(result: Record, main: Table, *details: Table) -> Layout:
    mixture = result.get("mixture")
    advised = mixture if mixture and not mixture["rejected"] else result
    lines = _lines(_LINE, advised["expressions"])
    shown = [main] if main.records else []
    return Layout([Part(tables=shown, lines=[lines])], main, [t for t in details if t.records])


def _fit(result: Record) -> Layout:
    test = "chi_square" if result["kind"] == "discrete" else "ad"
    candidates = [*result["candidates"], *filter(None, [result.get("mixture")])]
    ranked = [
        {
            "distribution": each["distribution"],
            **{key: each.get(key) for key in ("mean", "std", "bic")},
            "p_value": (each["tests"][test] or {}).get("p_value"),
            "rejected": each["rejected"],
        }
        for each in candidates
    ]
    first = candidates[0] if candidates else {}
    return _with_lines(
        result,
        Table("The candidates, best first", ranked),
        table_of("The first candidate's parameters", first.get("estimates") or []),
        table_of("Families that could not be fitted", result["skipped"]),
    )


def _elicit(result: Record) -> Layout:
    candidates = table_of(
        "The candidates, best first", result["candidates"], "distribution", "mean", "std"
    )
    return _with_lines(result, candidates, table_of("Quantiles", result["quantiles"]))


def _describe(result: Record) -> Layout:
    quantiles = table_of("Quantiles", result["quantiles"])
    return _with_lines(result, quantiles, table_of("Probabilities", result["probabilities"]))


def _arrivals(result: Record) -> Layout:
    cycle, hours = result["model"]["cycle"], SECONDS.get(result["unit"], 0) / HOUR

    def time(value: float) -> float | Shown:
        is_clock = result["unit"] == "seconds" and cycle in (DAY, WEEK) and not value % 60
        return Shown(_clock(value, cycle > DAY), value) if is_clock else value

    def rate(found: Record | None) -> Record:
        if not (found and hours):
            return {"rate": found}
        ends = {key: found[key] and found[key] / hours for key in ("estimate", "lower", "upper")}
        return {"arrivals_an_hour": ends}

    def tabled(periods: Iterable[Record]) -> Table:
        rows = [
            {"start": time(p["start"]), "end": time(p["end"]), "count": p["count"]}
            | rate(p["rate"])
            for p in periods
        ]
        return Table("The rate in each period", rows)

    main, table = tabled(result["periods"]), tabled(_with_closed_joined(result["periods"]))
    tests = {key: result[key] for key in ("constant_rate", "weekdays", "poisson", "dispersion")}
    lines = _lines("The schedule for your simulator", result["schedules"] or {})
    part = Part(tables=[table] * (not table.is_long), lines=[lines] * bool(lines.by_simulator))
    return Layout([part], main, [*[table] * table.is_long, Table("Tests", [tests], upright=True)])


def _with_closed_joined(periods: list[Record]) -> Iterator[Record]:
    for is_closed, run in groupby(periods, lambda each: (each["rate"] or {}).get("upper") == 0):
        found = list(run)
        yield from [found[0] | {"end": found[-1]["end"]}] if is_closed else found


def _clock(seconds: float, with_day: bool) -> str:
    day, time = time_of_week(seconds)
    return f"{day[:3]} {time}" if with_day else time_of_day(seconds)


def _generate(result: Record) -> Layout:
    values = [
        dict(zip(map(str, range(1, len(each) + 1)), each, strict=True))
        if isinstance(each, list)
        else {"value": each}
        for each in result["values"]
    ]
    table = Table("The values", values)
    return Layout([Part()], table, [table])


def _warmup(result: Record) -> Layout:
    figures = {key: result[key] for key in ("verdict", "warmup", "bias", "bias_test")}
    main = Table("Figures", [figures], upright=True)
    tried = table_of("The mean after each warm-up", result["deletions"], "warmup", "mean")
    return Layout([Part(tables=[tried] * bool(tried.records))], main, [main])


def _overview(result: Record) -> Layout:
    count = "n" if result["kind"] == "sample" else "runs"
    means = [
        {"measure": measure["name"], **_scenario(each, count)}
        for measure in result["measures"]
        for each in measure["scenarios"]
    ]
    measures = result["measures"]
    if len(measures) > _LEADING_MEASURES:
        measures = sorted(measures, key=_dullness)
    parts = [_measure(result, each, count) for each in measures]
    leading = parts[:_LEADING_MEASURES]
    long = [
        replace(table, caption=f"{part.heading}: {table.caption.lower()}")
        for part in leading
        for table in part.tables
        if table.is_long
    ]
    leading = [replace(p, tables=[t for t in p.tables if not t.is_long]) for p in leading]
    skipped = [{"name": s["name"], "reason": words.plain(s["reason"])} for s in result["skipped"]]
    main = Table("Means", means)
    alone = [main] * (len(result["scenarios"]) == 1)  # whose parts have no tables
    details = [*alone, *long, Table("Columns that were left out", skipped)]
    if result.get("arrivals"):
        arrivals = _arrivals(result["arrivals"])
        leading.append(replace(arrivals.parts[0], heading="Arrivals"))
        details += arrivals.details
    return Layout(
        leading,
        main,
        [each for each in details if each.keys],
        parts[_LEADING_MEASURES:],
    )


def _dullness(measure: Record) -> tuple[bool, bool, int]:
    return dullness(measure["name"], [each["mean"]["estimate"] for each in measure["scenarios"]])


def _scenario(found: Record, count: str) -> Record:
    others = ("mean", "replications_needed", "warmup", "settled")
    return {"scenario": found["name"], count: found["n"], **{k: found.get(k) for k in others}}


def _measure(result: Record, measure: Record, count: str) -> Part:
    name, means = str(measure["name"]), [_scenario(each, count) for each in measure["scenarios"]]
    tables = [Table("Means", means)] * (len(result["scenarios"]) > 1)
    if compared := measure.get("comparisons"):
        tables.append(_against(compared))
    lines = list(_fitted_lines(each for each in result["fits"] if each["name"] == name))
    return Part(name, words.plain(measure["summary"]), name, tables, lines)


def _fitted_lines(fits: Iterator[Record]) -> Iterator[Lines]:
    for fit in fits:
        whose = f", for {fit['group']}" if fit.get("group") else ""
        yield _lines(_LINE + whose, (fit.get("mixture") or fit)["expressions"])


def _against(comparisons: list[Record]) -> Table:
    """Each verdict names its scenario."""

    def finding(each: Record) -> Shown:
        side = each["verdict"].removesuffix("_larger")
        is_shown = side in ("first", "second")
        text = f"{'higher' if side == 'first' else 'lower'} than {quoted(each['second'])}"
        return Shown(text if is_shown else "no difference shown", each["verdict"])

    rows = [{**each, "verdict": finding(each)} for each in comparisons]
    keys = ("first", "second", "difference", "verdict", "practical")
    return table_of("Differences: the first less the second", rows, *keys)


def _many(result: Record) -> Layout:
    return _led_by(_against(result["comparisons"]))


def _best(result: Record) -> Layout:
    gaps = table_of("Each mean, less the best of the rest", result["intervals"])
    more = table_of("The runs of the second stage", (result["rinott"] or {}).get("totals", []))
    return _led_by(gaps, more)


def _multivariate(result: Record) -> Layout:
    names = result["names"]
    variables = [
        {"name": name, "mean": mean, "std": std, "marginal": marginal}
        for name, mean, std, marginal in zip(
            names, result["means"], result["stds"], result["norta"]["marginals"], strict=True
        )
    ]
    pairs = [
        {"first": names[i], "second": names[j], "correlation": result["correlation"][i][j]}
        for i, j in combinations(range(len(names)), 2)
    ]
    return _led_by(Table("Correlations", pairs), Table("The variables", variables))


def _budget(result: Record) -> Layout:
    keys = ("costs", "confidence", "cost", "model_n", "system_n", "half_widths", "sufficient")
    return _led_by(table_of("The plans", result["schedule"], *keys))


_LAYOUTS: dict[str, Callable[[Any], Layout]] = {
    "inputs/fit": _fit,
    "inputs/elicit": _elicit,
    "inputs/describe": _describe,
    "inputs/arrivals": _arrivals,
    "inputs/generate": _generate,
    "outputs/warmup": _warmup,
    "outputs/overview": _overview,
    "inputs/multivariate": _multivariate,
    "planning/budget": _budget,
    "comparisons/many": _many,
    "comparisons/best": _best,
}
