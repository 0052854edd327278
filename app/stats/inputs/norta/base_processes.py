"""The normal vector or process whose transform has the wanted correlations."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app import wording
from app.errors import Code, Refusal
from app.stats.core.arrays import Flags, Floats
from app.stats.core.correlation_matrices import (
    is_positive_semidefinite,
    nearest_correlation,
    symmetric,
)
from app.stats.inputs.fitting.families import Marginal
from app.stats.inputs.norta.matching import Pairs
from app.stats.inputs.norta.targets import (
    base_correlations,
    every_pair,
    lag_pairs,
    possible_share,
    to_full_precision,
    transforms_of,
)
from app.stats.inputs.norta.transforms import Measure
from app.stats.inputs.processes import (
    Autoregression,
    as_lagged,
    has_stationary_process,
    next_autocorrelation_range,
)
from app.warnings import Diagnostic, WarningCode


@dataclass(frozen=True)
class NortaBase:
    """`achieved` has an entry for each pair; `repair` is how far the targets were moved, if so."""

    pairs: Pairs
    base: Floats
    achieved: Floats
    repair: float | None
    warnings: list[Diagnostic]


def norta_base(
    marginals: Sequence[Marginal],
    correlation: float | list[list[float]],
    *,
    measure: Measure = "pearson",
    repair: bool = False,
) -> NortaBase:
    """Solves corr(Fᵢ⁻¹(Φ(Zᵢ)), Fⱼ⁻¹(Φ(Zⱼ))) = target for each pair (Cario and Nelson 1997).

    The solutions need not be possible together (Ghosh and Henderson 2002). `repair` then takes
    the nearest correlation matrix.
    """
    size, pairs = len(marginals), every_pair(marginals, measure)
    rows, columns = pairs.first, pairs.second
    targets = np.broadcast_to(correlation, (size, size))[rows, columns]

    def locate(pair: int) -> tuple[str, str]:
        entry = f"/{rows[pair]}/{columns[pair]}" * isinstance(correlation, list)
        name = pair_name(marginals, pairs, pair)
        return f"The correlation of marginals {name}", f"/correlation{entry}"

    with to_full_precision("/correlation"):
        base = symmetric(base_correlations(pairs, targets, locate), size)
        if is_positive_semidefinite(base):
            return NortaBase(pairs, base, targets, None, [])
        if not repair:
            raise _infeasible_together(pairs, targets)
        base = nearest_correlation(base)
        achieved = pairs.correlations(base[rows, columns])
    change = float(np.abs(achieved - targets).max())
    message = (
        f"The targets were impossible together, and were moved by up to {wording.rough(change)}. "
        "Check that the achieved correlation is close enough."
    )
    warning = Diagnostic(WarningCode.REPAIRED_CORRELATION, message, "/correlation")
    return NortaBase(pairs, base, achieved, change, [warning])


def pair_name(marginals: Sequence[Marginal], pairs: Pairs, pair: int) -> str:
    i, j = pairs.first[pair], pairs.second[pair]
    return f"{i} ({marginals[i].family}) and {j} ({marginals[j].family})"


def _infeasible_together(pairs: Pairs, targets: Floats) -> Refusal:
    size = len(pairs.transforms)
    attainable = possible_share(
        pairs, targets, lambda base: is_positive_semidefinite(symmetric(base, size))
    )
    return Refusal(
        Code.INFEASIBLE_CORRELATION,
        f"Each pair can reach its target, but NORTA cannot reach all at once; {attainable}. Weaken "
        "the strongest targets, or set `repair` to true to get the nearest that work.",
        "/correlation",
    )


def arta_base(marginal: Marginal, targets: Floats) -> tuple[Floats, Autoregression]:
    """The base autocorrelations, each matched as in NORTA, and their Yule–Walker process.

    It exists if their Toeplitz matrix is positive definite (Cario and Nelson 1996).
    """
    order = len(targets)
    pairs = lag_pairs(marginal, order)
    with to_full_precision("/autocorrelations"):
        base = base_correlations(
            pairs,
            targets,
            lambda lag: (f"The lag-{lag + 1} autocorrelation", f"/autocorrelations/{lag}"),
        )
        lagged = as_lagged(base)
        if not has_stationary_process(lagged):
            lag = bisect_left(
                range(order), True, key=lambda lag: not has_stationary_process(lagged[: lag + 2])
            )
            raise _infeasible_lag(pairs, base[:lag], targets[lag])
    return base, Autoregression.yule_walker(lagged)


def _infeasible_lag(pairs: Pairs, earlier: Floats, target: float) -> Refusal:
    lag = len(earlier)
    ends = pairs.curve(lag, np.clip(next_autocorrelation_range(earlier), -1, 1))
    lowest, highest = (wording.figure(end, digits=6) for end in ends.tolist())
    return Refusal(
        Code.INFEASIBLE_CORRELATION,
        "No stationary ARTA process has these autocorrelations: "
        f"{'given the earlier lags, ' * bool(lag)}lag {lag + 1} must lie strictly between "
        f"{lowest} and {highest}, not at {target:g}. Move it there, or "
        "weaken the earlier ones.",
        f"/autocorrelations/{lag}",
    )


def arta_autocorrelations(
    marginal: Marginal, base: Autoregression, lags: int
) -> list[float] | None:
    """None if the marginal has no finite variance."""
    try:
        return list(lag_pairs(marginal, lags).correlations(base.autocorrelations(lags)).tolist())
    except (Refusal, ArithmeticError):
        return None


def free_entries(lagged: Floats) -> Flags:
    """All but the diagonal at lag 0 and the entries below it."""
    free = np.ones(lagged.shape, dtype=bool)
    free[0] = np.triu(free[0], 1)
    return free


def varta_base(marginals: Sequence[Marginal], wanted: Floats) -> tuple[Floats, Autoregression]:
    """The base correlations by lag, each matched as in NORTA, and their Yule–Walker process.

    It exists if their block Toeplitz matrix is positive definite (Biller and Nelson 2003).
    """
    free = free_entries(wanted)
    lags, rows, columns = np.nonzero(free)
    pairs = Pairs(transforms_of(marginals, "pearson"), rows, columns)

    def locate(pair: int) -> tuple[str, str]:
        h, i, j = lags[pair], rows[pair], columns[pair]
        return f"The lag-{h} correlation of marginals {i} and {j}", f"/correlations/{h}/{i}/{j}"

    def lagged(entries: Floats) -> Floats:
        matrices = np.zeros_like(wanted)
        matrices[free] = entries
        matrices[0] += matrices[0].T + np.eye(len(marginals))
        return matrices

    with to_full_precision("/correlations"):
        base = lagged(base_correlations(pairs, wanted[free], locate) if free.any() else np.empty(0))
        if not has_stationary_process(base):
            attainable = possible_share(
                pairs, wanted[free], lambda b: has_stationary_process(lagged(b))
            )
            detail = (
                f"No stationary VARTA process has all these correlations; {attainable}. "
                "Weaken the strongest."
            )
            raise Refusal(Code.INFEASIBLE_CORRELATION, detail, "/correlations")
    return base, Autoregression.yule_walker(base)
