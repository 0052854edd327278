"""An arrival process in words: in hours and weekdays, where the times have them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app import wording
from app.schemas.schedules import SECONDS, Unit
from app.stats.inputs.arrivals.checks import cycle_noun, is_overdispersed, weekdays_may_differ
from app.stats.inputs.arrivals.clock import DAY, HOUR, WEEK, weekday_of
from app.stats.inputs.arrivals.process import ArrivalProcess
from app.stats.inputs.arrivals.profile import Profile

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SURE = 0.99
_MOST_DAY_TYPES = 3  # that a summary describes one by one


@dataclass(frozen=True)
class Scale:
    """How times and rates are told."""

    found: ArrivalProcess
    unit: Unit | None

    @property
    def per(self) -> tuple[float, str]:
        """The time, in the data's unit, for which rates are told, and its words."""
        if self.unit:
            hour, rates = HOUR / SECONDS[self.unit], self.found.steps[1]
            return (hour, "an hour") if rates.max() * hour >= 0.5 else (24 * hour, "a day")
        period = self.found.period
        return (
            (period, f"in a period of {wording.figure(period)}")
            if period
            else (1, "per unit of time")
        )

    @property
    def on_the_clock(self) -> bool:
        return self.found.clock != "model" and self.found.profiles[0].edges[-1] in (DAY, WEEK)

    def rate(self, rate: float) -> str:
        if not math.isfinite(scaled := float(rate) * self.per[0]):
            raise OverflowError("a rate is beyond double precision")
        return wording.rough(scaled)

    def stretch(self, start: float, end: float) -> str:
        if self.on_the_clock:
            return f"{self._clock(start)} to {self._clock(end)}"
        ends = " to ".join(wording.figure(time, end - start) for time in (start, end))
        return f"{ends} {self.unit}" if self.unit else f"time {ends}"

    def _clock(self, time: float) -> str:
        is_weekly = self.found.profiles[0].edges[-1] == WEEK
        return " ".join(time_of_week(time)) if is_weekly else wording.time_of_day(time)


def time_of_week(seconds: float) -> tuple[str, str]:
    """The weekday and the time of day, counted from Monday's start."""
    return WEEKDAYS[int(seconds // DAY) % 7], wording.time_of_day(seconds % DAY)


def weekdays_named(days: Sequence[int]) -> str:
    if len(days) > 2 and days[-1] - days[0] == len(days) - 1:
        return f"{WEEKDAYS[days[0]]} to {WEEKDAYS[days[-1]]}"
    return wording.series([WEEKDAYS[day] for day in days], most=7)


def arrivals_finding(
    found: ArrivalProcess, unit: Unit | None, confidence: float, noun: str | None = None
) -> str:
    """What the rate does, without advice. `noun` says what a cycle is, if the caller knows."""
    scale, noun, first = Scale(found, unit), noun or cycle_noun(found), found.profiles[0]
    data = f"{found.n:,} arrivals in {wording.counted(found.cycles, noun)}"
    if found.cycles == 1 and noun != cycle_noun(found):
        data = f"{found.n:,} arrivals"
    if found.wrong_cycle:
        when = "over a longer time" if found.clock == "model" else "through the day"
        return (
            f"The rate of the {found.n:,} arrivals changes {when}, which this cycle averages away."
        )
    if found.weekly:
        opening = "The weekdays differ" if found.weekdays_differ else "The cycle is a week"
        sentences = [f"{opening} ({data}).", *_by_weekday(found, scale)]
    elif found.verdict == "time_varying":
        through = f"The arrival rate changes through the {noun}"
        if found.constant_rate is found.weekdays:
            through = "The arrival rate changes between weekdays"
        sentences = [f"{through} ({data}): {_extremes(first, scale)}.", _hours(first, scale)]
    else:
        shown = "show no clear change" if found.constant_rate else "cannot show a change"
        sentences = [
            f"The {data} {shown} in the rate, which is {_overall(first, scale, confidence)}.",
            _hours(first, scale),
        ]
    if weekdays_may_differ(found):
        sentences.append("The weekdays may differ; more weeks would tell.")
    elif found.weekdays and not (found.weekly or found.weekdays_differ):
        sentences.append("The weekdays look alike.")
    if absent := _absent_weekdays(found):
        rest = "" if found.weekly else ", so the model is of an open day"
        sentences.append(f"There are no arrivals on {weekdays_named(absent)}{rest}.")
    if found.times and found.times.offsets and not found.times.zone:
        sentences.append("Hours and days are in UTC.")
    if is_overdispersed(found):
        spread = wording.percent(math.sqrt(found.busyness), 2)
        sentences.append(f"Some {noun}s are busier than others, by about ±{spread}.")
    return " ".join(filter(None, sentences))


def schedule_advice(found: ArrivalProcess) -> str:
    if not found.is_one_cycle:
        return "One distribution of gaps would hide the peaks, so give your simulator a schedule."
    return (
        f"One {'record' if found.clock == 'model' else 'day'} cannot show whether that change "
        "repeats. If you know that it does, give your simulator a schedule; if not, observe more."
    )


def arrivals_advice(found: ArrivalProcess, unit: Unit | None, *, is_poisson: bool) -> str:
    starts, rates = found.steps
    if found.wrong_cycle:
        return "Ask again without a cycle."
    if found.verdict == "time_varying":
        advice = schedule_advice(found)
        if not is_poisson:
            advice += " It gives Poisson arrivals, which these are not: see the warning."
    elif not is_poisson:
        advice = "The arrivals are not Poisson, so fit a distribution to their gaps."
    elif is_overdispersed(found):
        advice = f"Use the model, which draws a rate for each {cycle_noun(found)}."
    else:
        opened = np.diff(starts, append=found.cycle) * (rates > 0)
        gap = 1 / float(np.average(rates, weights=opened))
        advice = f"Use exponential gaps with a mean of {wording.figure(gap)}"
        advice += f" {unit}." if unit else "."
    if found.clock == "model" and found.cycles == 1 and not found.cycle_given:
        advice += " If the times span several days, give a day's length as the cycle."
    return advice


def _absent_weekdays(found: ArrivalProcess) -> list[int]:
    """Of those that the model's week, or else the record, spans."""
    if not found.in_days:
        return []
    numbers = found.profiles[0].numbers
    days = np.arange(7) if found.weekly else np.arange(numbers.min(), numbers.max())[:7]
    return sorted(day for day in weekday_of(days).tolist() if not found.profile_on(day))


def _by_weekday(found: ArrivalProcess, scale: Scale) -> list[str]:
    def daily(profile: Profile) -> float:
        starts, rates = profile.steps
        return float(rates @ np.diff(starts, append=DAY))

    profiles = found.profiles
    if len(profiles) > _MOST_DAY_TYPES:
        profiles = [max(profiles, key=daily), min(profiles, key=daily)]
    return [
        f"{weekdays_named(p.weekdays)}: about {wording.rough(daily(p))} a day"
        f"{f' from {_open(p, scale)}' if p.closed else ''}; {_extremes(p, scale)}."
        for p in profiles
    ]


def _extremes(profile: Profile, scale: Scale) -> str:
    rates, exposure = profile.tally.rates, profile.tally.exposure.sum(axis=0)
    opened = np.flatnonzero(exposure > 0)
    if len(opened) == 1:
        return f"it averages {scale.rate(rates[opened[0]])} {scale.per[1]}"
    # By the ends of the intervals, so that a short period is not named for its noise.
    lower, upper = np.array([each.ends for each in profile.intervals(_SURE)])[opened].T
    high, low = opened[lower.argmax()], opened[upper.argmin()]
    if high == low:
        high, low = opened[rates[opened].argmax()], opened[rates[opened].argmin()]
    peak, lull = (scale.stretch(*profile.edges[i : i + 2].tolist()) for i in (high, low))
    return (
        f"it peaks at {scale.rate(rates[high])} {scale.per[1]} from {peak}, and is lowest, at "
        f"{scale.rate(rates[low])}, from {lull}"
    )


def _overall(profile: Profile, scale: Scale, confidence: float) -> str:
    one = profile.tally.joined(np.zeros(1, dtype=np.intp))
    (rate,) = Profile(profile.edges[[0, -1]], one, (), profile.numbers).intervals(confidence)
    lower, upper = map(scale.rate, rate.ends)
    return (
        f"about {scale.rate(rate.estimate)} {scale.per[1]} (between {lower} and {upper} at "
        f"{wording.level(confidence)})"
    )


def _open(profile: Profile, scale: Scale) -> str:
    hours = profile.open_hours
    if (
        scale.on_the_clock
        and len(hours) > 1
        and (hours[0][0], hours[-1][1]) == (0, profile.edges[-1])
    ):
        hours = [*hours[1:-1], (hours[-1][0], hours[0][1])]  # open over midnight
    return wording.series([scale.stretch(*each) for each in hours], most=3)


def _hours(profile: Profile, scale: Scale) -> str:
    if not profile.closed:
        return ""
    found = scale.found
    if found.is_one_cycle or (found.clock == "model" and found.times and not found.cycle_given):
        return (
            f"They were recorded from {_open(profile, scale)}; the model has none at other times."
        )
    return f"Arrivals come only from {_open(profile, scale)}; the rest is taken as closed."
