"""What to be wary of in a fitted arrival process."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from app import wording
from app.stats.checks.common import FALSE_ALARM_RATE
from app.stats.core.hypothesis_tests import mann_kendall
from app.stats.inputs.arrivals.clock import HOUR, spans_daylight_saving
from app.stats.inputs.arrivals.process import ArrivalProcess, fit_arrival_times
from app.stats.inputs.arrivals.strays import strays
from app.stats.inputs.arrivals.tally import Variation
from app.stats.inputs.arrivals.visits import are_unlike_visits, by_date
from app.warnings import Diagnostic, WarningCode

_FEWEST_ARRIVALS = 100  # fewer miss even a doubling, more often than not
_FEWEST_CYCLES = 5  # from here bursts seldom pass for a pattern (calibration: arrivals-rate)
_NOTABLE_DISTANCE = 0.02  # about that of gaps whose variance is a tenth off the exponential's
_NOTABLE_DISPERSION = 1.1
_NOTABLE_TIES = 0.05
_EARLY = 0.3  # the median of 30 exponential gaps is about 0.17 of the longest
_NEARLY_EMPTY = 0.05  # of the median total; Poisson counts that are not 0 never fall so low
_NOTABLE_SHARE = 0.02  # of the cycles, and so of the rates
_SUGGESTIVE = 0.1  # a p-value
_SPARSE_PERIOD = 10  # arrivals, which give a rate to within a factor of 2

_BURSTY = "A queue fed by the model will wait less than the real one."
_REGULAR = (
    "as with appointments. A queue fed by the model will wait more than the real one: model the "
    "bookings, and how early or late people come."
)


def check_arrivals(found: ArrivalProcess, noun: str | None = None) -> list[Diagnostic]:
    """`noun` says what a cycle is, if the caller knows."""
    noun = noun or cycle_noun(found)
    messages = [
        (WarningCode.TIME_VARYING, _pooled_weekdays(found)),
        (WarningCode.OVERDISPERSED, _overdispersed(found, noun)),
        (WarningCode.NOT_POISSON, _not_poisson(found, noun)),
        (WarningCode.FEW_OBSERVATIONS, _too_few(found, noun)),
        (WarningCode.ASSUMED_EXPOSURE, _assumed(found, noun)),
    ]
    of_times = [
        *_gaps_for_times(found),
        *_wrong_cycle(found),
        *_time_zone(found),
        *_unlike_visits(found),
    ]
    plain = [Diagnostic(code, text, found.origin.pointer) for code, text in messages if text]
    return of_times + _nearly_empty(found, noun) + _strays(found) + plain


def cycle_noun(found: ArrivalProcess) -> str:
    return "day" if found.in_days or found.clock == "time_of_day" else "cycle"


def is_overdispersed(found: ArrivalProcess) -> bool:
    return _exceeds_poisson(found.between_cycles)


def weekdays_may_differ(found: ArrivalProcess) -> bool:
    """Days vary for some reason, and the evidence for weekdays falls just short."""
    if found.weekly or found.weekdays_differ or not found.weekdays:
        return False
    return found.weekdays.p_value < _SUGGESTIVE and is_overdispersed(found)


def _exceeds_poisson(variation: Variation) -> bool:
    test = variation.against_poisson()
    notable = variation.statistic > _NOTABLE_DISPERSION * variation.df
    return test is not None and test.p_value < FALSE_ALARM_RATE and notable


def _pooled_weekdays(found: ArrivalProcess) -> str:
    if found.weekly or not found.weekdays_differ:
        return ""
    return "The weekdays differ, but a `cycle` of one day averages them. Leave `cycle` out."


def _wrong_cycle(found: ArrivalProcess) -> list[Diagnostic]:
    length = wording.figure(found.cycle)
    if found.clock == "model":
        if not found.wrong_cycle:
            return []
        message = (
            f"Busy cycles of {length} follow each other, and so do quiet ones: the rate changes "
            "over a longer time, and the model would hide those peaks. Check that `cycle` is in "
            "the unit of the times. Lengthen it, or leave it out to see the whole record."
        )
        doubt = "the rate changes over a longer time than the cycle"
    else:
        is_short = found.cycle < HOUR and not found.has_pattern
        if not (found.wrong_cycle or is_short):
            return []
        message = (
            f"These times are in seconds, so the `cycle` is {length} seconds long, and cannot show "
            "the rate through the day. Leave it out, or send 86400 for a day; a `period` of an "
            "hour is 3600."
        )
        doubt = f"a cycle of {length} seconds cannot show the rate through the day"
    return [Diagnostic(WarningCode.TIME_VARYING, message, "/cycle", doubt)]


def _time_zone(found: ArrivalProcess) -> list[Diagnostic]:
    if not (times := found.times):
        return []
    doubt = None
    if times.zone and not times.offsets:
        message = (
            f"The timestamps were taken as UTC, and moved to the clock of {times.zone}. If they "
            "were in local time already, leave out `time_zone`."
        )
    elif times.offsets and not times.zone:
        form = "are in UTC" if times.offsets == "zero" else "had offsets from UTC"
        message = (
            f"The timestamps {form}, so the hours and weekdays here are those of UTC. For the "
            "local clock, send inputs/arrivals a `time_zone`, such as Europe/Berlin, or UTC itself."
        )
        if times.offsets == "changing":
            doubt = "the clocks changed, as for daylight saving, which blurs a pattern in UTC"
        elif (
            times.offsets == "zero"
            and found.has_pattern
            and spans_daylight_saving(np.concatenate(times.runs))
        ):
            doubt = "many clocks changed for daylight saving then, which blurs a pattern in UTC"
    else:
        return []
    return [Diagnostic(WarningCode.TIME_ZONE, message, times.origin.pointer, doubt)]


def _gaps_for_times(found: ArrivalProcess) -> list[Diagnostic]:
    """Gaps, sent by mistake, are in no order and mostly small. They would show an early peak."""
    times = found.times
    if not times or times.clock != "model" or not times.are_shuffled:
        return []
    every = np.concatenate(times.runs)
    if np.median(every) > _EARLY * every.max():
        return []
    message = (
        f"The values in {times.origin} are in no order and mostly small, as gaps between arrivals "
        "are. If they are gaps, send their running sum. If they are times, sort them."
    )
    return [Diagnostic(WarningCode.LOOKS_LIKE_GAPS, message, times.origin.pointer)]


def _unlike_visits(found: ArrivalProcess) -> list[Diagnostic]:
    """One short day may be a partial one, or a Saturday; if all are short, nobody was watching."""
    times = found.times
    if not times or times.clock == "model" or found.weekly:
        return []
    runs = by_date(np.concatenate(times.runs)) if times.clock == "dates" else times.runs
    has_whole_days = any(profile.tally.whole.any() for profile in found.profiles)
    if not (has_whole_days and are_unlike_visits(list(map(np.sort, runs)), every_one=True)):
        return []
    message = (
        "The days cover different hours. Each counts as watched through all of those hours, so if "
        "it was not, the rates are too low. Analyse the days with the same hours together, or ask "
        "outputs/overview for one rate over the time that was watched."
    )
    doubt = "the days seem to have been watched at different hours, which lowers the rates"
    return [Diagnostic(WarningCode.ASSUMED_EXPOSURE, message, times.origin.pointer, doubt)]


def _nearly_empty(found: ArrivalProcess, noun: str) -> list[Diagnostic]:
    """One mistyped date adds a whole day of exposure."""
    numbers: list[int] = []
    for profile in found.profiles:
        totals, whole = profile.tally.totals, profile.tally.whole
        few = (totals > 0) & (totals <= _NEARLY_EMPTY * np.median(totals[whole]))
        numbers += profile.numbers[whole & few].tolist()
    if not numbers:
        return []
    which = ""
    if found.in_days:
        which = f" ({wording.series([str(np.datetime64(day, 'D')) for day in sorted(numbers)])})"
    message = (
        f"{wording.counted(len(numbers), noun)}{which} had under 5% of the usual arrivals, "
        f"as with a mistyped time or a holiday. Each counts as a whole {noun}, which lowers the "
        "rates and makes the model vary too much. Remove those arrivals, unless they are typical."
    )
    doubt = None
    if len(numbers) > _NOTABLE_SHARE * found.cycles:
        doubt = f"{noun}s with hardly any arrivals lower the rates"
    return [Diagnostic(WarningCode.OUTLIERS, message, found.origin.pointer, doubt)]


def _strays(found: ArrivalProcess) -> list[Diagnostic]:
    """In a single record, they stretch the time observed, and the stretch passes for a lull."""
    times = found.times
    if not times or times.are_shuffled or found.cycles > 1 or found.verdict != "time_varying":
        return []
    every = np.sort(np.concatenate(times.runs))
    if not (far := strays(every)).any():
        return []
    rest = fit_arrival_times(replace(times, runs=[every[~far]]), alpha=found.alpha)
    if rest.verdict == "time_varying":
        return []
    message = (
        f"The rate seems to change only because of {wording.counted(int(far.sum()), 'arrival')} "
        "long before or after the rest. If the time is mistyped, or nobody was counting in "
        "between, correct or remove it."
    )
    doubt = "the change in the rate rests on the odd arrival far from the rest"
    return [Diagnostic(WarningCode.OUTLIERS, message, found.origin.pointer, doubt)]


def _overdispersed(found: ArrivalProcess, noun: str) -> str:
    if not is_overdispersed(found):
        return ""
    totals = np.concatenate([p.tally.totals[p.tally.whole] for p in found.profiles])
    message = (
        f"Whole {noun}s had from {totals.min():,.0f} to {totals.max():,.0f} arrivals, which is "
        f"more variation than chance gives: the rate moves by about "
        f"±{wording.percent(math.sqrt(found.busyness), 2)} from one to another. The fitted model "
        f"reproduces that. A schedule alone does not, and understates the worst {noun}s."
    )
    if trend := _trend(found):
        message += (
            f" But the totals {trend} through the record, which the model takes for chance: fit "
            f"only the {noun}s that are like those you want to simulate."
        )
    elif weekdays_may_differ(found):
        message += " It may be the weekdays that differ: a `cycle` of 604800 gives each its own."
    elif found.in_days and found.weekdays is None:
        message += " Two weeks of data would show whether it is the weekdays that differ."
    return message


def _trend(found: ArrivalProcess) -> str:
    """Mann–Kendall, on each whole cycle's total over the mean of its kind."""
    whole = [(p.numbers[p.tally.whole], p.tally.totals[p.tally.whole]) for p in found.profiles]
    order = np.argsort(np.concatenate([numbers for numbers, _ in whole]), kind="stable")
    test = mann_kendall(np.concatenate([totals / totals.mean() for _, totals in whole])[order])
    if not test.p_value < FALSE_ALARM_RATE:
        return ""
    return "rise" if test.statistic > 0 else "fall"


def _not_poisson(found: ArrivalProcess, noun: str) -> str:
    poisson, totals = found.poisson, found.between_cycles
    if found.times is None and _exceeds_poisson(noise := found.profiles[0].tally.noise):
        return (
            f"Within a {noun}, the counts have {wording.rough(noise.dispersion)} times the "
            f"variance of Poisson counts, as when people come in groups or bursts. {_BURSTY}"
        )
    if (
        poisson
        and poisson.test.p_value < FALSE_ALARM_RATE
        and poisson.test.statistic > _NOTABLE_DISTANCE
    ):
        if not poisson.bursty:
            return f"Arrivals are more evenly spaced than Poisson arrivals, {_REGULAR}"
        return (
            f"Within periods, arrivals bunch more than Poisson arrivals do. {_BURSTY} "
            f"{_ties(found)}If people come in groups, send one time for each group, and model its "
            f"size.{' A shorter `period` may also help.' * bool(found.period)}"
        )
    steadier = totals.statistic * _NOTABLE_DISPERSION < totals.df
    if steadier and special.chdtr(totals.df, totals.statistic) < FALSE_ALARM_RATE / 10:
        return f"The {noun}s' totals vary less than Poisson counts do, {_REGULAR}"
    return ""


def _ties(found: ArrivalProcess) -> str:
    repeats = sum(len(run) - len(np.unique(run)) for run in found.times.runs) if found.times else 0
    if repeats < _NOTABLE_TIES * found.n:
        return ""
    return f"{repeats:,} of the times repeat another, so check that no rows were copied. "


def _too_few(found: ArrivalProcess, noun: str) -> str:
    if found.n < _FEWEST_ARRIVALS:
        return f"{found.n} arrivals give rough rates, and can hide a peak. Collect more."
    if found.is_one_cycle:
        return (
            f"One {noun} cannot tell a pattern that repeats from a chance surge, nor show how much "
            f"{noun}s differ, and the intervals leave that out. Collect {_FEWEST_CYCLES} or more."
        )
    counts = np.concatenate([p.tally.counts.sum(axis=0) for p in found.profiles])
    if found.period and np.median(counts[counts > 0]) < _SPARSE_PERIOD:
        return (
            f"Most periods have under {_SPARSE_PERIOD} arrivals, so their rates are mostly noise, "
            "which a simulation would take for peaks. Use longer periods."
        )
    return ""


def _assumed(found: ArrivalProcess, noun: str) -> str:
    notes, times = [], found.times
    if times and times.are_shuffled:
        notes.append("The times were out of order, and were sorted.")
    if times and len(times.runs) > 1 and not times.one_cycle_each:
        notes.append(f"The clock starts {len(times.runs):,} times, each taken as a new {noun}.")
    if found.empty_cycles:
        notes.append(
            f"Left out as closed or not recorded: {wording.counted(found.empty_cycles, noun)} "
            "without any arrival."
        )
    if partial := sum(int((~p.tally.whole).sum()) for p in found.profiles):
        notes.append(f"Observed only in part, and counted so: {wording.counted(partial, noun)}.")
    last = float(np.diff(found.profiles[0].edges)[-1])
    if found.period and not math.isclose(last, found.period, rel_tol=1e-6):
        notes.append(
            f"The periods do not divide the {noun}, so the last is {wording.figure(last)} long."
        )
    return " ".join(notes)
