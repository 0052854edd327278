"""A plan in words."""

from app import wording
from app.analyses.planning.replications.schemas import ReplicationsResult
from app.errors import quoted
from app.stats.comparisons.differences import Difference
from app.stats.core.intervals import Interval
from app.stats.planning.replications import ReplicationPlan


def summary_of(plan: ReplicationPlan, result: ReplicationsResult) -> str:
    """`plan` is that of the deciding measure."""
    if plan.difference is None or plan.mean is None:
        return (
            f"Run {wording.counted(result.additional or 0, 'replication')} to start with, and ask "
            "again: until then the spread is unknown."
        )
    text = _advice(plan, result, plan.difference, _standing(plan, plan.mean))
    if (count := len(result.measures or [])) < 2:
        return text
    others = ", and the others are known well enough too" * (plan.verdict == "enough")
    return f"{text} That is the most demanding of the {count:,} measures{others}."


def _advice(
    plan: ReplicationPlan, result: ReplicationsResult, difference: Difference, now: str
) -> str:
    goal, each = _goal(plan, result, difference), " of each system" * bool(difference.design)
    if result.total is None or result.additional is None:
        why = "it is 0 so far"
        if difference.is_binary and not difference.design:
            why = f"the event has not occurred yet: the mean is {now}"
        cure = "Ask for a half-width instead."
        return f"No number of replications gives {goal}, because {why}. {cure}"
    sizes = [f"{sample.n:,}" for sample in difference.contrast.samples]
    have, then = f"{sizes[0]} replications{each}", plan.n + result.additional
    more = f"{wording.counted(result.additional, 'more replication')}{each} ({then:,} in all)"
    if len(set(sizes)) > 1:
        have = f"{wording.series(sizes)} replications"
        more = f"on until each system has at least {then:,} replications"
    if result.verdict == "enough":
        return f"{have} are enough to know {goal}: it is {now}.{_lopsided(plan)}"
    if result.verdict == "confirm":
        return f"{have} give {goal}, but that may be luck: it is {now}. Run {more} and ask again."
    advice = f"Run {more} to know {goal}."
    if then < result.total:
        advice = f"Run {more} and ask again: it may take about {result.total:,} to know {goal}."
    advice += f" So far it is {now}."
    if (longer := result.longer_runs) and longer.run_length:
        warmup = f", with a warm-up of {wording.figure(longer.warmup)}" if longer.warmup else ""
        advice += (
            " Or keep to as many runs as now, each of length "
            f"{wording.figure(longer.run_length)}{warmup}."
        )
    return advice


def _lopsided(plan: ReplicationPlan) -> str:
    """The target is for half the interval's length, so one end may lie well beyond it."""
    if not (plan.target and (mean := plan.judged)):
        return ""
    asked = (mean.estimate - plan.target, mean.estimate + plan.target)
    if not wording.is_visibly_wider(mean.ends, asked, mean.estimate):
        return ""
    below, above = (abs(end - mean.estimate) for end in mean.ends)
    return (
        " That interval is as narrow as you asked, but lopsided: the truth may lie "
        f"{wording.rough(max(below, above))} {'above' if above > below else 'below'} the estimate."
    )


def _goal(plan: ReplicationPlan, result: ReplicationsResult, difference: Difference) -> str:
    subject = "the difference" if difference.design else "the mean"
    if result.deciding_measure is not None:
        subject += f" of {quoted(result.deciding_measure)}"
    relative = plan.precision.relative
    margin = wording.percent(relative) if relative else wording.figure(plan.target or 0)
    return f"{subject} within ±{margin} at {wording.level(plan.precision.confidence)}"


def _standing(plan: ReplicationPlan, mean: Interval) -> str:
    if mean.is_exact:
        return f"{wording.estimate(mean)} ({wording.bounds(mean)})"
    if plan.precision.interval == "robust" and mean.robust and mean.half_width:
        return f"{wording.estimate(mean)} ({wording.bounds(mean.robustly)}, allowing for skew)"
    robust = f" ({skewed})" if (skewed := wording.allowing_for_skew(mean)) else ""
    return f"{wording.estimate(mean)} ± {wording.rough(mean.half_width or 0)}{robust}"
