"""Every route as a method. None stands for the service's default.

Written by `make openapi` from openapi/openapi.json. Do not edit.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from simverdict import types as t
from simverdict.encoding import Array, File
from simverdict.session import Id, Session, Upload, document, segment


class Group:
    def __init__(self, session: Session) -> None:
        self._session = session


class Routes(Group):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.inputs = Inputs(session)
        self.validation = Validation(session)
        self.planning = Planning(session)
        self.outputs = Outputs(session)
        self.comparisons = Comparisons(session)
        self.studies = Studies(session)
        self.analyses = Analyses(session)
        self.datasets = Datasets(session)
        self.service = Service(session)


class Inputs(Group):
    def fit(
        self,
        *,
        data: t.RawSampleForm,
        censored: t.CensoringForm | None = None,
        families: Sequence[
            Literal[
                "exponential",
                "gamma",
                "erlang",
                "weibull",
                "lognormal",
                "loglogistic",
                "pearson5",
                "normal",
                "uniform",
                "triangular",
                "beta",
                "empirical",
                "poisson",
                "geometric",
                "binomial",
                "negative_binomial",
                "discrete_uniform",
                "discrete",
            ]
        ]
        | Array
        | None = None,
        kind: Literal["auto", "continuous", "discrete"] | None = None,
        shift: float | Literal["auto"] | None = None,
        resamples: int | None = None,
        alpha: float | None = None,
        confidence: float | None = None,
        seed: int | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.FitAnswer:
        """Find the distribution of an input.

        Use it when you have measured an input, such as service times or demands, and need a
        distribution to sample it from. It fits every family, tests each with p-values that
        allow for the fitting and for rounding, and gives the line to type into your simulator.
        Times that were cut off can be flagged as censored.

        data: Independent observations, best in the order in which they were made.
        censored: True where a time was cut off, so that the real one is at least as long as its
            value.
        families: The families to try; by default, all of the data's kind.
        kind: Unless `families` settles it, `auto` takes the values for counts if they are
            whole, not negative, and span at most 30. By default 'auto'.
        shift: Where positive families start. `auto` tries 0, and adds a fitted shift where BIC
            prefers one. With censored values it is 0. By default 'auto'.
        resamples: How many times to fit the advised distribution afresh to a resample of the
            data. By default 0.
        alpha: The accepted risk of rejecting what is true. By default 0.05.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        seed: Seeds the random numbers: same seed, same answer. By default 1.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.FitAnswer,
            "inputs/fit",
            {
                "data": data,
                "censored": censored,
                "families": families,
                "kind": kind,
                "shift": shift,
                "resamples": resamples,
                "alpha": alpha,
                "confidence": confidence,
                "seed": seed,
            },
            {"data": "sample", "censored": "sample", "families": "rows"},
            study,
            charts,
            job,
        )

    def goodness_of_fit(
        self,
        *,
        data: t.RawSampleForm,
        distribution: t.Distribution | Mapping[str, Any],
        alpha: float | None = None,
        seed: int | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.GoodnessOfFitAnswer:
        """Test data against a given distribution.

        Use it to check new measurements, or a generator's output, against a distribution that
        you already have. Do not use it on the data that the distribution was fitted to: it
        would pass almost anything.

        data: Independent observations.
        distribution: Chosen without looking at these data. For one fitted to them, use
            inputs/fit.
        alpha: The accepted risk of rejecting what is true. By default 0.05.
        seed: Seeds the random numbers: same seed, same answer. By default 1.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.GoodnessOfFitAnswer,
            "inputs/goodness-of-fit",
            {"data": data, "distribution": distribution, "alpha": alpha, "seed": seed},
            {"data": "sample"},
            study,
            charts,
            job,
        )

    def elicit(
        self,
        *,
        min: float | None = None,
        mode: float | None = None,
        max: float | None = None,
        mean: float | None = None,
        median: float | None = None,
        std: float | None = None,
        quantiles: Sequence[t.GuessedQuantile] | Array | None = None,
        families: Sequence[
            Literal[
                "exponential",
                "gamma",
                "erlang",
                "weibull",
                "lognormal",
                "loglogistic",
                "pearson5",
                "normal",
                "uniform",
                "triangular",
                "beta",
                "empirical",
                "poisson",
                "geometric",
                "binomial",
                "negative_binomial",
                "discrete_uniform",
                "discrete",
            ]
        ]
        | Array
        | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.ElicitAnswer:
        """Turn guesses into a distribution.

        Use it when you have no measurements, but someone can say what is least, most likely and
        most, or give a mean or some quantiles. It matches each family to the guesses, and shows
        the mean and the tails that follow from them.

        min: No value is smaller. If a few are, send it as a quantile.
        mode: The most likely value.
        max: No value is larger. If a few are, send it as a quantile.
        mean: The long-run average.
        median: Half of the values are below it.
        std: The standard deviation.
        quantiles: Values, each with the share of values below it.
        families: The families to try; by default, every continuous one that the guesses settle.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.ElicitAnswer,
            "inputs/elicit",
            {
                "min": min,
                "mode": mode,
                "max": max,
                "mean": mean,
                "median": median,
                "std": std,
                "quantiles": quantiles,
                "families": families,
            },
            {"quantiles": "rows", "families": "rows"},
            study,
            charts,
            job,
        )

    def describe(
        self,
        *,
        distribution: t.Distribution | Mapping[str, Any],
        quantiles: Sequence[float] | Array | None = None,
        thresholds: Sequence[float] | Array | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.DescribeAnswer:
        """See what a distribution gives.

        Use it to check a distribution from a paper or another model before you rely on it. It
        gives the mean, the quantiles and the charts, and the line to type into each simulator.

        distribution: Any distribution.
        quantiles: 0.9 for the 90th percentile. By default 0.01, 0.1, 0.5, 0.9 and 0.99.
        thresholds: Values x for which to give the probability P(X ≤ x).
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.DescribeAnswer,
            "inputs/describe",
            {"distribution": distribution, "quantiles": quantiles, "thresholds": thresholds},
            {"quantiles": "rows", "thresholds": "rows"},
            study,
            charts,
            job,
        )

    def diagnose(
        self,
        *,
        data: t.RawSampleForm | None = None,
        groups: t.RawGroupsForm | None = None,
        max_lag: int | None = None,
        alpha: float | None = None,
        seed: int | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.DiagnoseAnswer:
        """Check that data may be fitted as they are.

        Use it before fitting a distribution. A fit assumes independent values from one
        distribution; this looks for dependence, for a trend, and for groups, such as weekdays,
        that should not be pooled.

        data: The values, in the order in which they were observed. With `groups` it may be left
            out, and then only the groups are compared.
        groups: The same values split, say, by weekday, to learn whether they may be pooled.
        max_lag: The last lag to report and test. By default up to 20 are reported, and up to 10
            tested.
        alpha: The accepted risk of rejecting what is true. By default 0.05.
        seed: Seeds the random numbers: same seed, same answer. By default 1.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.DiagnoseAnswer,
            "inputs/diagnose",
            {"data": data, "groups": groups, "max_lag": max_lag, "alpha": alpha, "seed": seed},
            {"data": "sample", "groups": "groups"},
            study,
            charts,
            job,
        )

    def multivariate(
        self,
        *,
        variables: t.RawGroupsForm,
        kinds: Sequence[Literal["auto", "continuous", "discrete"]] | Array | None = None,
        alpha: float | None = None,
        seed: int | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.MultivariateAnswer:
        """Model inputs that were measured together.

        Use it when inputs such as lead time and demand were recorded on the same occasions and
        may be correlated. It gives their covariances, a multivariate normal, and a NORTA model
        that keeps each input's own distribution.

        variables: Each input's values, of equal length and in the same order.
        kinds: One for each variable, in their order; by default `auto`, which takes the values
            for counts if they are whole, not negative, and span at most 30.
        alpha: The accepted risk of rejecting what is true. By default 0.05.
        seed: Seeds the random numbers: same seed, same answer. By default 1.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.MultivariateAnswer,
            "inputs/multivariate",
            {"variables": variables, "kinds": kinds, "alpha": alpha, "seed": seed},
            {"variables": "groups", "kinds": "rows"},
            study,
            charts,
            job,
        )

    def time_series(
        self,
        *,
        data: t.RawSampleForm,
        models: Sequence[Literal["ear1", "ar1", "arta"]] | Array | None = None,
        max_lag: int | None = None,
        alpha: float | None = None,
        seed: int | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.TimeSeriesAnswer:
        """Model an input that depends on its past.

        Use it when successive values of an input are correlated, as with bursts of arrivals or
        weekly demand. Sampling such an input independently usually understates queues. It fits
        EAR(1), whose values are exponential, AR(1), whose values are normal, and ARTA, whose
        distribution and order come from the data, and names the simplest that suits.

        data: The values, in the order in which they occurred.
        models: The models to try; all of them by default.
        max_lag: The last lag to report (by default up to 20), and ARTA's highest order (by
            default 12).
        alpha: The accepted risk of rejecting what is true. By default 0.05.
        seed: Seeds the random numbers: same seed, same answer. By default 1.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.TimeSeriesAnswer,
            "inputs/time-series",
            {"data": data, "models": models, "max_lag": max_lag, "alpha": alpha, "seed": seed},
            {"data": "sample", "models": "rows"},
            study,
            charts,
            job,
        )

    def arrivals(
        self,
        *,
        times: t.TimesForm | None = None,
        counts: Sequence[Sequence[int | None] | Array] | Array | None = None,
        cycle: float | None = None,
        period: float | None = None,
        unit: Literal["seconds", "minutes", "hours", "days"] | None = None,
        time_zone: str | None = None,
        alpha: float | None = None,
        confidence: float | None = None,
        seed: int | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.ArrivalsAnswer:
        """Model arrivals whose rate follows the clock.

        Use it when you have the times of arrivals, or their counts by period. It finds rush
        hours, opening hours, weekdays that differ, and busy and quiet days, tests whether
        arrivals are Poisson, and gives the schedule to enter in your simulator.

        times: Timestamps, or times from 0, in any order. Each run of a column starts its own
            clock.
        counts: A row for each cycle and a column for each period; null for one that was not
            observed.
        cycle: The time after which the pattern repeats. For timestamps it is by default a day,
            or a week if the weekdays differ; for other times, the whole record.
        period: The length of each period. By default they are as wide as they can be without
            hiding a peak.
        unit: The unit of the times, which the simulators' schedules need. Timestamps are in
            seconds.
        time_zone: For timestamps in UTC or with offsets: the place whose clock matters, as
            Europe/Berlin.
        alpha: The accepted risk of rejecting what is true. By default 0.05.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        seed: Seeds the random numbers: same seed, same answer. By default 1.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.ArrivalsAnswer,
            "inputs/arrivals",
            {
                "times": times,
                "counts": counts,
                "cycle": cycle,
                "period": period,
                "unit": unit,
                "time_zone": time_zone,
                "alpha": alpha,
                "confidence": confidence,
                "seed": seed,
            },
            {"times": "sample", "counts": "rows"},
            study,
            charts,
            job,
        )

    def norta(
        self,
        *,
        marginals: Sequence[t.Distribution | Mapping[str, Any]] | Array,
        correlation: float | Sequence[Sequence[float] | Array] | Array,
        measure: Literal["pearson", "spearman"] | None = None,
        repair: bool | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.NortaAnswer:
        """Correlate inputs with any distributions.

        Use it when inputs such as lead time and demand are correlated but not normal.
        Transforming correlated normals changes their correlation; this finds the correlation to
        start from, so that the inputs end up with the one that you want.

        marginals: Each variable's own distribution.
        correlation: The wanted correlation: a number for two marginals, or the full matrix.
        measure: `pearson` correlates the values, `spearman` their mid-ranks. By default
            'pearson'.
        repair: If the targets are impossible together, use the nearest that are possible. By
            default False.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.NortaAnswer,
            "inputs/norta",
            {
                "marginals": marginals,
                "correlation": correlation,
                "measure": measure,
                "repair": repair,
            },
            {"marginals": "rows"},
            study,
            charts,
            job,
        )

    def arta(
        self,
        *,
        marginal: t.Distribution | Mapping[str, Any],
        autocorrelations: Sequence[float] | Array,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.ArtaAnswer:
        """Build a series with any distribution and autocorrelations.

        Use it when you know an input's distribution and how it correlates with its own past,
        and need a process that has both. To estimate them from data, use inputs/time-series.

        marginal: The distribution of every value.
        autocorrelations: The Pearson autocorrelations at lags 1, 2, …
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.ArtaAnswer,
            "inputs/arta",
            {"marginal": marginal, "autocorrelations": autocorrelations},
            {"autocorrelations": "rows"},
            study,
            charts,
            job,
        )

    def varta(
        self,
        *,
        marginals: Sequence[t.Distribution | Mapping[str, Any]] | Array,
        correlations: Sequence[Sequence[Sequence[float] | Array] | Array] | Array,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.VartaAnswer:
        """Build several series that depend on each other's past.

        Use it for inputs such as the daily demands for related products, where each has its own
        distribution and correlates with the others, today and on earlier days.

        marginals: Each variable's own distribution.
        correlations: A matrix for each lag from 0: [h][i][j] is the correlation of Xᵢ(t) with
            Xⱼ(t − h).
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.VartaAnswer,
            "inputs/varta",
            {"marginals": marginals, "correlations": correlations},
            {"marginals": "rows", "correlations": "rows"},
            study,
            charts,
            job,
        )

    def generate(
        self,
        *,
        model: t.Model | Mapping[str, Any],
        n: int | None = None,
        cycles: int | None = None,
        seed: int | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.GenerateAnswer:
        """Draw values from an input model.

        Use it to feed a simulator that cannot sample a model itself, or to see what a model
        gives. A series is stationary from its first value. With `Accept: text/csv` the answer
        is a CSV file, and its seed is in the header `Simverdict-Seed`.

        model: Any model from another result, unchanged. For a distribution, send {type: iid,
            distribution}.
        n: The number of values, or of rows for several variables.
        cycles: For an `arrivals` model, in place of `n`: all the arrivals in this many cycles.
        seed: Seeds the random numbers: same seed, same answer.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.GenerateAnswer,
            "inputs/generate",
            {"model": model, "n": n, "cycles": cycles, "seed": seed},
            {},
            study,
            charts,
            job,
        )


class Validation(Group):
    def t_test(
        self,
        *,
        model: t.SampleForm,
        system: float | t.SampleForm,
        design: Literal["welch", "pooled", "paired"] | None = None,
        alternative: Literal["two_sided", "less", "greater"] | None = None,
        alpha: float | None = None,
        critical_difference: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.TTestAnswer:
        """Test a model against the real system.

        Use it to look for a difference between the model's mean and the real system's: a known
        number, independent observations, or (`paired`) the days whose recorded inputs drove the
        model. It can show that a model is off, never that it is valid; give
        `critical_difference` to learn how likely it was to notice.

        model: The measure from each independent replication of the model.
        system: A known value, or a sample.
        design: How the samples relate. `welch`: independent. `pooled`: independent, with equal
            variances. `paired`: common random numbers, or a trace-driven run. By default
            'welch'.
        alternative: What to look for: any difference, or a model mean `less` or `greater` than
            the system's. By default 'two_sided'.
        alpha: The accepted risk of rejecting what is true. By default 0.05.
        critical_difference: The smallest difference that matters, for `power`. Its direction is
            the alternative's.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.TTestAnswer,
            "validation/t-test",
            {
                "model": model,
                "system": system,
                "design": design,
                "alternative": alternative,
                "alpha": alpha,
                "critical_difference": critical_difference,
            },
            {"model": "sample", "system": "sample"},
            study,
            charts,
            job,
        )

    def accuracy(
        self,
        *,
        model: t.SampleForm,
        system: float | t.SampleForm,
        design: Literal["welch", "pooled", "paired"] | None = None,
        tolerance: float,
        confidence: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.AccuracyAnswer:
        """Check a model's error against a tolerance.

        Use it when you can say how far the model's mean may be from the system's. Unlike a t
        test it can show that a model is close enough, and when the data cannot decide it says
        how many replications would.

        model: The measure from each independent replication of the model.
        system: A known value, or a sample.
        design: How the samples relate. `welch`: independent. `pooled`: independent, with equal
            variances. `paired`: common random numbers, or a trace-driven run. By default
            'welch'.
        tolerance: The largest acceptable error in either direction, in the data's units.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.AccuracyAnswer,
            "validation/accuracy",
            {
                "model": model,
                "system": system,
                "design": design,
                "tolerance": tolerance,
                "confidence": confidence,
            },
            {"model": "sample", "system": "sample"},
            study,
            charts,
            job,
        )

    def interval_test(
        self,
        *,
        lower: float,
        upper: float,
        model: t.SampleForm,
        system: float | t.SampleForm,
        design: Literal["pooled", "paired"] | None = None,
        beta: float | t.LimitRisks | Mapping[str, Any],
        known_variance: float | None = None,
        method: Literal["noncentral", "central"] | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.IntervalTestAnswer:
        """Test whether a model is within a range of accuracy.

        Use it when you can say how large an error is acceptable, and have independent samples
        of model and system with about equal variances, pairs, or the system's known mean. It
        shows both risks: of rejecting a good model (the builder's) and of accepting a bad one
        (the user's).

        lower: The lowest acceptable value of model − system.
        upper: The highest acceptable value of model − system.
        model: The measure from each independent replication of the model.
        system: A known value, or a sample.
        design: `pooled`: independent samples with equal variances. `paired`: a trace-driven
            run. By default 'pooled'.
        beta: The user's risk: the chance of accepting a model at a limit. One number, or one a
            limit.
        known_variance: The variance of one observation (`paired`: of one difference), if it is
            known. It makes the stated risks exact.
        method: `noncentral` is the published form. `central` is two one-sided t tests, and
            holds the stated risk even with small samples and a wide range. By default
            'noncentral'.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.IntervalTestAnswer,
            "validation/interval-test",
            {
                "lower": lower,
                "upper": upper,
                "model": model,
                "system": system,
                "design": design,
                "beta": beta,
                "known_variance": known_variance,
                "method": method,
            },
            {"model": "sample", "system": "sample"},
            study,
            charts,
            job,
        )

    def simultaneous(
        self,
        *,
        measures: Sequence[t.Measure] | Array,
        design: Literal["welch", "pooled", "paired", "separate"] | None = None,
        method: Literal["bonferroni", "roy_bose", "rank"] | None = None,
        confidence: float | t.SideConfidences | Mapping[str, Any] | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.SimultaneousAnswer:
        """Check several measures at once.

        Use it when the model must be right on more than one measure. It bounds model − system
        for each, so that all bounds hold together, and compares them with the ranges that you
        accept.

        measures: The measures, each with its replications in the same order.
        design: As elsewhere; `separate` bounds model and system each alone, and needs no
            independence. By default 'welch'.
        method: `roy_bose` is wider and covers every combination of measures; `rank` suits
            outliers. By default 'bonferroni'.
        confidence: That all intervals hold at once. For `separate`, it may be given for each
            side. By default 0.95.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.SimultaneousAnswer,
            "validation/simultaneous",
            {"measures": measures, "design": design, "method": method, "confidence": confidence},
            {"measures": "rows"},
            study,
            charts,
            job,
        )

    def turing_test(
        self,
        *,
        real_reports: int,
        simulated_reports: int,
        picked: int,
        correct: int,
        alpha: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.TuringTestAnswer:
        """Score a Turing test.

        Use it after someone who knows the real system has picked, from a shuffled pile of
        reports in one format, those that look simulated. It says whether they did better than
        chance.

        real_reports: How many came from the real system.
        simulated_reports: How many came from the model.
        picked: How many the judge called simulated.
        correct: How many of those were.
        alpha: The accepted risk of rejecting what is true. By default 0.05.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.TuringTestAnswer,
            "validation/turing-test",
            {
                "real_reports": real_reports,
                "simulated_reports": simulated_reports,
                "picked": picked,
                "correct": correct,
                "alpha": alpha,
            },
            {},
            study,
            charts,
            job,
        )

    def queue(
        self,
        *,
        arrival_rate: float,
        service_mean: float,
        service_variance: float | None = None,
        servers: int | None = None,
        observed: t.ObservedQueue | None = None,
        confidence: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.QueueAnswer:
        """Check a model against exact queueing results.

        Use it to verify a model's logic: simplify it to an M/M/c or M/G/1 queue, run it past
        its warm-up, and send its averages. Without them it gives the exact results alone. For
        several servers with any other service, only the utilization is checked.

        arrival_rate: Arrivals per unit of time.
        service_mean: The mean service time, in the same unit.
        service_variance: The variance of the service time. Without it, service is exponential.
            With any other variance, several servers have an exact `utilization` only.
        servers: The number of identical servers. By default 1.
        observed: The model's results, to be checked against the exact ones.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.QueueAnswer,
            "validation/queue",
            {
                "arrival_rate": arrival_rate,
                "service_mean": service_mean,
                "service_variance": service_variance,
                "servers": servers,
                "observed": observed,
                "confidence": confidence,
            },
            {},
            study,
            charts,
            job,
        )

    def trace(
        self,
        *,
        times: t.RawSampleForm,
        in_system: t.RawSampleForm,
        busy: t.RawSampleForm,
        servers: int | None = None,
        end: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.TraceAnswer:
        """Check an event trace.

        Use it on the log of a short run of one station. It computes the time-weighted averages,
        to compare with the model's own report, and names each state that no first-come queue
        can be in.

        times: The clock at each event, in the order in which they were logged.
        in_system: The number of customers waiting or in service.
        busy: The number of busy servers.
        servers: The number of servers. By default 1.
        end: When the run ended. Without it, at the last event.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.TraceAnswer,
            "validation/trace",
            {"times": times, "in_system": in_system, "busy": busy, "servers": servers, "end": end},
            {"times": "sample", "in_system": "sample", "busy": "sample"},
            study,
            charts,
            job,
        )

    def reasonableness(
        self,
        *,
        components: Sequence[t.Component] | Array,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.ReasonablenessAnswer:
        """Look for signs of a broken model.

        Use it on a first run of a new model. It flags a component that only fills up, was never
        entered, holds one stuck entity, or lies outside what you forecast.

        components: The components.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.ReasonablenessAnswer,
            "validation/reasonableness",
            {"components": components},
            {"components": "rows"},
            study,
            charts,
            job,
        )


class Planning(Group):
    def replications(
        self,
        *,
        data: t.SampleForm | None = None,
        measures: t.GroupsForm | None = None,
        half_width: float | Mapping[str, float] | None = None,
        relative_precision: float | None = None,
        interval: Literal["t", "robust"] | None = None,
        confidence: float | None = None,
        minus: t.SampleForm | None = None,
        design: Literal["welch", "pooled", "paired"] | None = None,
        run_length: float | None = None,
        warmup: float | None = None,
        look_ahead: int | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.ReplicationsAnswer:
        """Find how many replications are needed.

        Use it after some pilot replications, to learn how many will give the mean (or, with
        `minus`, a difference) the precision that you want. A simulator can call it in a loop,
        running `additional` more each time, until the verdict is `enough`.

        data: One value for each independent replication, in the order in which they were run.
            An empty list asks for a first batch.
        measures: In place of `data`: several measures of the same replications, to be planned
            together. The confidence is for each alone.
        half_width: The wanted half-width of the mean's interval, in the data's units. With
            `measures` it may be given by name, and `relative_precision` then serves for those
            that are not named.
        relative_precision: The wanted half-width as a share of the mean: 0.05 for ±5%.
        interval: The interval that must meet the target. `robust` allows for skew, and asks for
            the runs in steps. Outputs that are all 0 or 1 go by their exact interval in either
            case. By default 't'.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        minus: A second system's replications, to plan for the difference `data` − `minus`.
        design: How the samples relate. `welch`: independent. `pooled`: independent, with equal
            variances. `paired`: common random numbers, or a trace-driven run. By default
            'welch'.
        run_length: The length of each run so far, to be scaled in `longer_runs`.
        warmup: The warm-up of each run so far, to be scaled likewise.
        look_ahead: At how many of the latest sizes the target must have held, before it counts
            as met. By default 5.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.ReplicationsAnswer,
            "planning/replications",
            {
                "data": data,
                "measures": measures,
                "half_width": half_width,
                "relative_precision": relative_precision,
                "interval": interval,
                "confidence": confidence,
                "minus": minus,
                "design": design,
                "run_length": run_length,
                "warmup": warmup,
                "look_ahead": look_ahead,
            },
            {"data": "sample", "measures": "groups", "minus": "sample"},
            study,
            charts,
            job,
        )

    def power(
        self,
        *,
        difference: float,
        std: float | None = None,
        data: t.SampleForm | None = None,
        n: int | None = None,
        power: float | None = None,
        design: Literal["one_sample", "paired", "pooled"] | None = None,
        alternative: Literal["two_sided", "less", "greater"] | None = None,
        alpha: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.PowerAnswer:
        """Find a t test's power, or the size for a power.

        Use it before a t test. Give `n` to learn how likely the test is to catch the difference
        that matters, or `power` to learn how many observations that takes.

        difference: The true difference to be caught: model − system, or first − second.
        std: The standard deviation of one observation; for `paired`, of one difference.
        data: In place of `std`: a pilot sample; for `paired`, of the differences.
        n: The size of each sample, to find the power.
        power: The wanted chance of catching the difference, to find the size.
        design: Against a known mean, in pairs, or two independent samples of equal size and
            spread. By default 'one_sample'.
        alternative: What the test will look for. By default 'two_sided'.
        alpha: The accepted risk of rejecting what is true. By default 0.05.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.PowerAnswer,
            "planning/power",
            {
                "difference": difference,
                "std": std,
                "data": data,
                "n": n,
                "power": power,
                "design": design,
                "alternative": alternative,
                "alpha": alpha,
            },
            {"data": "sample"},
            study,
            charts,
            job,
        )

    def interval_test(
        self,
        *,
        lower: float,
        upper: float,
        model_variance: float,
        system_variance: float,
        betas: Sequence[float | t.LimitRisks | Mapping[str, Any]] | Array,
        sizes: Sequence[t.Sizes] | Array,
        method: Literal["noncentral", "central"] | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.IntervalPlanAnswer:
        """Choose sample sizes and risks for the interval test.

        Use it after a pilot and before validation/interval-test, to agree with the model's user
        on how much data to collect. It shows both risks for each pair of sizes and each `beta`.

        lower: The lowest acceptable value of model − system.
        upper: The highest acceptable value of model − system.
        model_variance: The variance of one replication of the model, from a pilot.
        system_variance: The variance of one observation of the system, from a pilot.
        betas: The user's risks to compare: each one number, or one a limit.
        sizes: The sample sizes to compare.
        method: `noncentral` is the published form. `central` is two one-sided t tests, and
            holds the stated risk even with small samples and a wide range. By default
            'noncentral'.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.IntervalPlanAnswer,
            "planning/interval-test",
            {
                "lower": lower,
                "upper": upper,
                "model_variance": model_variance,
                "system_variance": system_variance,
                "betas": betas,
                "sizes": sizes,
                "method": method,
            },
            {"betas": "rows", "sizes": "rows"},
            study,
            charts,
            job,
        )

    def budget(
        self,
        *,
        design: Literal["pooled", "separate", "paired"] | None = None,
        measures: Sequence[t.PlannedMeasure] | Array,
        costs: t.Costs | Sequence[t.Costs] | Array,
        budgets: Sequence[float | t.SideBudgets | Mapping[str, Any]] | Array,
        confidences: Sequence[float | t.SideConfidences | Mapping[str, Any]] | Array | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.BudgetAnswer:
        """Price the data for a validation.

        Use it after a pilot and before validation/simultaneous. For each budget and confidence
        it gives the sample sizes to buy, the half-widths to expect, and whether those could fit
        the ranges that you accept.

        design: As in validation/simultaneous. `pooled` splits a budget at best; `paired` buys
            pairs. By default 'pooled'.
        measures: The measures to be validated together.
        costs: The costs, or a list of named ones to compare ways of collecting.
        budgets: Amounts of money; for `separate`, each is `{model, system}`.
        confidences: Joint confidences; for `separate`, each may be `{model, system}`. By
            default [0.95].
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.BudgetAnswer,
            "planning/budget",
            {
                "design": design,
                "measures": measures,
                "costs": costs,
                "budgets": budgets,
                "confidences": confidences,
            },
            {"measures": "rows", "budgets": "rows", "confidences": "rows"},
            study,
            charts,
            job,
        )


class Outputs(Group):
    def overview(
        self,
        *,
        dataset: t.DatasetForm,
        roles: Mapping[
            str,
            Literal[
                "scenario",
                "replication",
                "time",
                "measure",
                "other",
                "entity",
                "event",
                "group",
                "count",
                "censored",
            ],
        ]
        | None = None,
        row_kind: Literal["run", "step", "entity", "event", "frequency", "value"] | None = None,
        series_kind: Literal["level", "observations"] | None = None,
        design: Literal["auto", "welch", "paired"] | None = None,
        control: str | None = None,
        confidence: float | None = None,
        relative_precision: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.OverviewAnswer:
        """See what a file says.

        Use it first, on any uploaded file. It works out whether the rows are replications,
        series or measured values, and runs the analyses that suit them: intervals and the best
        scenarios, the warm-up and long-run means, or a fitted distribution.

        dataset: The id that POST /v1/datasets gave it, or `example`.
        roles: Corrections to the guessed roles, by column.
        row_kind: What a row is, if the guess is wrong. The roles are then worked out again.
        series_kind: `level`: a time-persistent value, which holds until the next time as a
            queue's length does, and is time-weighted. `observations`: each counts once, as
            waits do. Needed when the times are uneven.
        design: How scenarios are compared. `auto` pairs their runs where the run numbers match.
            By default 'auto'.
        control: The name of a scenario to compare each of the others with.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        relative_precision: The half-width, as a share of the mean, that `replications_needed`
            aims for. By default 0.05.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.OverviewAnswer,
            "outputs/overview",
            {
                "dataset": dataset,
                "roles": roles,
                "row_kind": row_kind,
                "series_kind": series_kind,
                "design": design,
                "control": control,
                "confidence": confidence,
                "relative_precision": relative_precision,
            },
            {"dataset": "dataset"},
            study,
            charts,
            job,
        )

    def summary(
        self,
        *,
        data: t.SampleForm,
        confidence: float | None = None,
        quantiles: Sequence[float] | Array | None = None,
        thresholds: Sequence[float] | Array | None = None,
        per: t.SampleForm | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.SummaryAnswer:
        """Summarize one measure.

        Use it when you have one value from each independent replication, and want to know the
        true mean and how far a single replication may stray from it. The observations within
        one run are not independent, and do not belong here.

        data: One value for each independent replication.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        quantiles: The quantiles to estimate: 0.9 for the 90th percentile.
        thresholds: Values x for which to estimate the probability P(X ≤ x).
        per: What `data` is a total of in each replication, such as its customers. It asks for
            `ratio`.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.SummaryAnswer,
            "outputs/summary",
            {
                "data": data,
                "confidence": confidence,
                "quantiles": quantiles,
                "thresholds": thresholds,
                "per": per,
            },
            {"data": "sample", "quantiles": "rows", "thresholds": "rows", "per": "sample"},
            study,
            charts,
            job,
        )

    def joint(
        self,
        *,
        measures: t.GroupsForm,
        confidence: float | None = None,
        alphas: Sequence[float] | Array | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.JointAnswer:
        """Bound several means at once.

        Use it when a decision rests on several measures together. Ten separate 95% intervals
        may all hold only half the time; these hold together, by Bonferroni's inequality.

        measures: Each measure's value in each replication.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        alphas: Each measure's own risk, in order, in place of equal shares of 1 − `confidence`.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.JointAnswer,
            "outputs/joint",
            {"measures": measures, "confidence": confidence, "alphas": alphas},
            {"measures": "groups", "alphas": "rows"},
            study,
            charts,
            job,
        )

    def across_runs(
        self,
        *,
        runs: t.RunsForm,
        warmup: float | None = None,
        confidence: float | None = None,
        quantiles: Sequence[float] | Array | None = None,
        thresholds: Sequence[float] | Array | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.AcrossRunsAnswer:
        """Summarize the series of several runs.

        Use it for a terminating study in which each run logged many values: every customer's
        wait, or a queue's length over time. It reduces each run to one figure, since only the
        runs are independent.

        runs: The series within each independent run.
        warmup: What to delete from each run: a time where there are times, else a count. By
            default 0.0.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        quantiles: The quantiles to estimate: 0.9 for the 90th percentile.
        thresholds: Values x for which to estimate the probability P(X ≤ x).
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.AcrossRunsAnswer,
            "outputs/across-runs",
            {
                "runs": runs,
                "warmup": warmup,
                "confidence": confidence,
                "quantiles": quantiles,
                "thresholds": thresholds,
            },
            {"runs": "runs", "quantiles": "rows", "thresholds": "rows"},
            study,
            charts,
            job,
        )

    def warmup(
        self,
        *,
        runs: t.RunsForm,
        window: int | None = None,
        other_windows: Sequence[int] | Array | None = None,
        deletions: Sequence[float] | Array | None = None,
        batch_size: int | None = None,
        step: float | None = None,
        confidence: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.WarmupAnswer:
        """Find the warm-up.

        Use it on a few long pilot runs of a steady-state study, to learn how much of each run's
        start to delete. It advises one warm-up, and returns Welch's plot, MSER and Schruben's
        test so that you can judge for yourself.

        runs: The series within each independent run.
        window: The steps on each side in Welch's moving average. By default, a fiftieth of the
            run.
        other_windows: More windows, to compare.
        deletions: Warm-ups whose results are to be set side by side.
        batch_size: The steps in a batch for MSER. By default 5.
        step: The span of the clock that is averaged into one step.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.WarmupAnswer,
            "outputs/warmup",
            {
                "runs": runs,
                "window": window,
                "other_windows": other_windows,
                "deletions": deletions,
                "batch_size": batch_size,
                "step": step,
                "confidence": confidence,
            },
            {"runs": "runs", "other_windows": "rows", "deletions": "rows"},
            study,
            charts,
            job,
        )

    def steady_state(
        self,
        *,
        runs: t.RunsForm,
        warmup: Literal["auto"] | float | None = None,
        method: Literal[
            "auto",
            "replications",
            "batch_means",
            "autoregressive",
            "spectral",
            "regenerative",
            "standardized",
        ]
        | None = None,
        batches: int | None = None,
        batch_size: float | None = None,
        regeneration_value: float | None = None,
        quantiles: Sequence[float] | Array | None = None,
        thresholds: Sequence[float] | Array | None = None,
        half_width: float | None = None,
        relative_precision: float | None = None,
        confidence: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.SteadyStateAnswer:
        """Estimate a long-run mean.

        Use it on the raw series of one long run, or of several, from a system that runs without
        end. It deletes the warm-up, allows for autocorrelation and skew, and says whether the
        run was long enough to trust the interval.

        runs: The series within each independent run.
        warmup: What to delete from each run: `auto`, or a time where there are times, else a
            count. By default 'auto'.
        method: `auto` misses the true mean least often. The others are the textbooks' methods.
            By default 'auto'.
        batches: The number of batches in each run, for `batch_means` and `standardized`.
        batch_size: Or their size: a count, or for a level a time.
        regeneration_value: For `regenerative`: the value at which the system starts afresh. By
            default, the lowest.
        quantiles: The quantiles to estimate: 0.9 for the 90th percentile.
        thresholds: Values x for which to estimate the probability P(X ≤ x).
        half_width: The wanted half-width, for `suggested_length`.
        relative_precision: Or the wanted half-width as a share of the mean.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.SteadyStateAnswer,
            "outputs/steady-state",
            {
                "runs": runs,
                "warmup": warmup,
                "method": method,
                "batches": batches,
                "batch_size": batch_size,
                "regeneration_value": regeneration_value,
                "quantiles": quantiles,
                "thresholds": thresholds,
                "half_width": half_width,
                "relative_precision": relative_precision,
                "confidence": confidence,
            },
            {"runs": "runs", "quantiles": "rows", "thresholds": "rows"},
            study,
            charts,
            job,
        )

    def input_uncertainty(
        self,
        *,
        data: t.SampleForm,
        resampled: Sequence[t.SampleForm] | Array,
        inputs: t.RawGroupsForm | None = None,
        confidence: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.InputUncertaintyAnswer:
        """Allow for the error of fitted inputs.

        Use it when the inputs were fitted to a limited number of measurements. More runs do not
        shrink that error, so an interval from the runs alone can be far too narrow for the real
        system. It says whether to run more or to measure more, and which input.

        data: The output of each run on the fitted inputs.
        resampled: For each resample, the runs on its inputs. 50 resamples of 10 runs each are
            usual.
        inputs: Each input's mean in each resample, to tell which input matters most.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.InputUncertaintyAnswer,
            "outputs/input-uncertainty",
            {"data": data, "resampled": resampled, "inputs": inputs, "confidence": confidence},
            {"data": "sample", "resampled": "runs", "inputs": "groups"},
            study,
            charts,
            job,
        )


class Comparisons(Group):
    def two(
        self,
        *,
        first: t.SampleForm,
        second: t.SampleForm,
        design: Literal["welch", "pooled", "paired"] | None = None,
        confidence: float | None = None,
        practical_difference: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.CompareTwoAnswer:
        """Compare two systems.

        Use it to learn which of two designs has the larger mean, by how much, and whether that
        is enough to matter. If replication i of both used the same random numbers, set `design`
        to `paired`: the answer is usually far sharper.

        first: The first system's replications.
        second: The second system's replications.
        design: How the samples relate. `welch`: independent. `pooled`: independent, with equal
            variances. `paired`: common random numbers, or a trace-driven run. By default
            'welch'.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        practical_difference: The smallest difference that would change a decision.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.CompareTwoAnswer,
            "comparisons/two",
            {
                "first": first,
                "second": second,
                "design": design,
                "confidence": confidence,
                "practical_difference": practical_difference,
            },
            {"first": "sample", "second": "sample"},
            study,
            charts,
            job,
        )

    def many(
        self,
        *,
        systems: t.GroupsForm,
        control: str | None = None,
        design: Literal["welch", "pooled", "paired"] | None = None,
        method: Literal["bonferroni", "tukey", "dunnett"] | None = None,
        confidence: float | None = None,
        alphas: Sequence[float] | Array | None = None,
        practical_difference: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.CompareManyAnswer:
        """Compare several systems.

        Use it for three or more designs. Separate 95% intervals would together be wrong far
        more than 5% of the time; these hold all at once. Naming a `control` makes fewer
        comparisons, and so sharper ones.

        systems: Each system's replications.
        control: The name of the system to compare the others with. Without it, all pairs are
            compared.
        design: How the samples relate. `welch`: independent. `pooled`: independent, with equal
            variances. `paired`: common random numbers, or a trace-driven run. By default
            'welch'.
        method: `tukey` (all pairs) and `dunnett` (with a control) are sharper, but need
            `pooled`. By default 'bonferroni'.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        alphas: Each comparison's own risk, in order, in place of equal shares of 1 −
            `confidence`.
        practical_difference: The smallest difference that would change a decision.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.CompareManyAnswer,
            "comparisons/many",
            {
                "systems": systems,
                "control": control,
                "design": design,
                "method": method,
                "confidence": confidence,
                "alphas": alphas,
                "practical_difference": practical_difference,
            },
            {"systems": "groups", "alphas": "rows"},
            study,
            charts,
            job,
        )

    def best(
        self,
        *,
        systems: t.GroupsForm,
        goal: Literal["min", "max"],
        design: Literal["welch", "pooled", "paired"] | None = None,
        indifference: float | None = None,
        confidence: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.BestAnswer:
        """Find the best of several systems.

        Use it when only the winner matters. It rules out the systems that are shown to be
        worse, bounds how far each lies from the best, and with `indifference` says how many
        more replications guarantee a good choice.

        systems: Each system's replications.
        goal: Whether the smallest or the largest mean is best.
        design: How the samples relate. `welch`: independent. `pooled`: independent, with equal
            variances. `paired`: common random numbers, or a trace-driven run. By default
            'welch'.
        indifference: The smallest difference worth finding. With it, Rinott's second stage is
            planned.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.BestAnswer,
            "comparisons/best",
            {
                "systems": systems,
                "goal": goal,
                "design": design,
                "indifference": indifference,
                "confidence": confidence,
            },
            {"systems": "groups"},
            study,
            charts,
            job,
        )

    def sequential(
        self,
        *,
        systems: t.GroupsForm,
        goal: Literal["min", "max"],
        indifference: float | None = None,
        first_stage: int | None = None,
        method: Literal["kn", "ocba", "kn_updating"] | None = None,
        budget: int | None = None,
        batch: int | None = None,
        confidence: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.SequentialAnswer:
        """Ask which systems to run next.

        Use it in a loop, when a program can start replications. It drops systems as soon as
        they fall behind, and so finds the best with far fewer runs than a fixed plan. It keeps
        no state: send all the data each time.

        systems: Each system's replications, in the order in which they were run, dropped
            systems too.
        goal: Whether the smallest or the largest mean is best.
        indifference: The smallest difference worth finding. `kn` and `kn_updating` need it.
        first_stage: The replications of every system before any is judged. Keep it the same
            through the loop. By default 10.
        method: `kn` guarantees its confidence for normal outputs. `kn_updating` takes fewer
            runs and allows for skew; its guarantee is asymptotic. OCBA spends a budget well,
            with no guarantee. By default 'kn'.
        budget: How many further runs to hand out now, in place of `batch`. With 0, OCBA
            selects.
        batch: The runs to hand each system that needs more. By default 1.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.SequentialAnswer,
            "comparisons/sequential",
            {
                "systems": systems,
                "goal": goal,
                "indifference": indifference,
                "first_stage": first_stage,
                "method": method,
                "budget": budget,
                "batch": batch,
                "confidence": confidence,
            },
            {"systems": "groups"},
            study,
            charts,
            job,
        )

    def feasible(
        self,
        *,
        measures: Sequence[t.MeasureTarget] | Array,
        costs: Mapping[str, float] | None = None,
        first_stage: int | None = None,
        batch: int | None = None,
        confidence: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.FeasibleAnswer:
        """Find the cheapest system that meets its targets.

        Use it in a loop, for questions such as the cheapest staffing that keeps the wait under
        five minutes. It runs each system only until it is plain whether it meets the targets.
        It keeps no state: send all the data each time.

        measures: The targets that a system must all meet.
        costs: Each system's cost. With them, only the cheapest system that could still do is
            run.
        first_stage: The replications of a system before it is judged. Keep it the same through
            the loop. By default 20.
        batch: The runs to hand each system that needs more. By default 1.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.FeasibleAnswer,
            "comparisons/feasible",
            {
                "measures": measures,
                "costs": costs,
                "first_stage": first_stage,
                "batch": batch,
                "confidence": confidence,
            },
            {"measures": "rows"},
            study,
            charts,
            job,
        )

    def metamodel(
        self,
        *,
        factors: t.RawGroupsForm,
        response: t.RawSampleForm,
        order: int | None = None,
        interactions: bool | None = None,
        expected_signs: Mapping[str, Literal["positive", "negative", "+", "-", 1, -1]]
        | None = None,
        confidence: float | None = None,
        study: Id | None = None,
        charts: bool | None = None,
        job: bool = False,
    ) -> t.MetamodelAnswer:
        """Fit a response surface to an experiment.

        Use it when systems differ in numeric settings, to learn which factors matter, how much,
        and where the response is best. With `expected_signs` it checks that the model moves the
        way that experts say it should.

        factors: Each factor's setting in each run.
        response: The measure from each run. Runs must be independent.
        order: 2 adds each factor's square. By default 1.
        interactions: Adds the product of each two factors. By default False.
        expected_signs: By term: which way an expert expects it to move the response.
        confidence: How often intervals made this way hold the truth: 0.95 for 95%. By default
            0.95.
        study: A study to keep the answer in.
        charts: Whether to draw charts. By default, in a notebook.
        job: Run it as a job from the start, and wait for it.
        """
        return self._session.analyse(
            t.MetamodelAnswer,
            "comparisons/metamodel",
            {
                "factors": factors,
                "response": response,
                "order": order,
                "interactions": interactions,
                "expected_signs": expected_signs,
                "confidence": confidence,
            },
            {"factors": "groups", "response": "sample"},
            study,
            charts,
            job,
        )


class Studies(Group):
    def analyses(
        self,
        id: Id,
        *,
        charts: bool | None = None,
        status: Sequence[Literal["queued", "running", "succeeded", "failed", "cancelled"]]
        | Array
        | None = None,
    ) -> Iterator[t.StoredAnalysis]:
        """List Analyses.

        Use it to see all that a study holds, newest first.

        charts: Whether to return charts; by default, as first asked.
        status: Only analyses with this status. Repeat it to allow several.
        """
        return map(
            t.StoredAnalysis,
            self._session.pages(
                f"/v1/studies/{segment(id)}/analyses", {"charts": charts, "status": status}
            ),
        )

    def export(self, id: Id) -> dict[str, Any]:
        """Export Study.

        Use it to archive a study or move it: one JSON file with its answers and their datasets.
        """
        return dict(self._session.send("GET", f"/v1/studies/{segment(id)}/export", {}).json())

    def import_(self, export: Mapping[str, Any] | File) -> t.Study:
        """Import Study.

        Use it to make a new study from an export. If any part of the file is bad, nothing is
        kept.
        """
        return t.Study(
            self._session.send("POST", "/v1/studies/import", {}, document(export)).json()
        )

    def create(
        self,
        *,
        name: str,
        description: str | None = None,
        tags: Sequence[str] | Array | None = None,
    ) -> t.Study:
        """Create Study.

        Use it to start a record. Any analysis posted with `?study=` and this id is then kept in
        it.

        name: What it is called.
        description: What it is about.
        tags: Labels to find it by.
        """
        return t.Study(
            self._session.send(
                "POST",
                "/v1/studies",
                {},
                self._session.encoded({"name": name, "description": description, "tags": tags}, {}),
            ).json()
        )

    def list(
        self, *, tag: Sequence[str] | Array | None = None, q: str | None = None
    ) -> Iterator[t.Study]:
        """List Studies.

        Use it to browse or search the studies, newest first.

        tag: Only studies with this tag. Repeat it to require several.
        q: Only studies with this text in the name or description, in any case.
        """
        return map(t.Study, self._session.pages("/v1/studies", {"tag": tag, "q": q}))

    def get(self, id: Id) -> t.Study:
        """Get Study.

        Use it to read a study's name, description and tags.
        """
        return t.Study(self._session.send("GET", f"/v1/studies/{segment(id)}", {}).json())

    def update(
        self,
        id: Id,
        *,
        name: str | None = None,
        description: str | None = None,
        tags: Sequence[str] | Array | None = None,
    ) -> t.Study:
        """Update Study.

        Use it to rename, describe or tag a study.

        name: The new name.
        description: The new description.
        tags: The tags that replace the present ones.
        """
        return t.Study(
            self._session.send(
                "PATCH",
                f"/v1/studies/{segment(id)}",
                {},
                self._session.encoded({"name": name, "description": description, "tags": tags}, {}),
            ).json()
        )

    def delete(self, id: Id) -> None:
        """Delete Study.

        Use it to remove a study and all its analyses, for good. Its datasets stay.
        """
        self._session.send("DELETE", f"/v1/studies/{segment(id)}", {})

    def report(self, id: Id) -> str:
        """Get Report.

        Use it to share a study: one HTML file with its verdicts, charts, tables and methods.
        """
        return self._session.send("GET", f"/v1/studies/{segment(id)}/report", {}).text


class Analyses(Group):
    def list(
        self,
        *,
        charts: bool | None = None,
        status: Sequence[Literal["queued", "running", "succeeded", "failed", "cancelled"]]
        | Array
        | None = None,
    ) -> Iterator[t.StoredAnalysis]:
        """List All Analyses.

        Use it to find a job that has no study: it lists all stored analyses, newest first.

        charts: Whether to return charts; by default, as first asked.
        status: Only analyses with this status. Repeat it to allow several.
        """
        return map(
            t.StoredAnalysis,
            self._session.pages("/v1/analyses", {"charts": charts, "status": status}),
        )

    def get(
        self, id: Id, *, charts: bool | None = None, wait: float | None = None
    ) -> t.StoredAnalysis:
        """Get Analysis.

        Use it to read a stored answer, exactly as it was given, or to follow a job.

        charts: Whether to return charts; by default, as first asked.
        wait: Seconds to wait for a job to end; by default, the service waits 60 at most.
        """
        return t.StoredAnalysis(
            self._session.send(
                "GET", f"/v1/analyses/{segment(id)}", {"charts": charts, "wait": wait}
            ).json()
        )

    def update(
        self,
        id: Id,
        *,
        title: str | None = None,
        note: str | None = None,
        position: int | None = None,
    ) -> t.StoredAnalysis:
        """Update Analysis.

        Use it to retitle, annotate or move an analysis in its study's report. The answer stays.

        title: Its section's title. An empty one gives back the usual: its question and its
            data.
        note: Your own words, which stand under its verdict.
        position: Its place in the report, from 0. The others make room.
        """
        return t.StoredAnalysis(
            self._session.send(
                "PATCH",
                f"/v1/analyses/{segment(id)}",
                {},
                self._session.encoded({"title": title, "note": note, "position": position}, {}),
            ).json()
        )

    def delete(self, id: Id) -> None:
        """Delete Analysis.

        Use it to remove one analysis from its study, for good. A job under way is stopped.
        """
        self._session.send("DELETE", f"/v1/analyses/{segment(id)}", {})

    def rerun(self, id: Id, *, charts: bool | None = None) -> t.StoredAnalysis:
        """Rerun Analysis.

        Use it to answer a stored request afresh, say after an upgrade. The old answer stays.

        charts: Whether to return charts; by default, as first asked.
        """
        return t.StoredAnalysis(
            self._session.send(
                "POST", f"/v1/analyses/{segment(id)}/rerun", {"charts": charts}
            ).json()
        )

    def cancel(self, id: Id) -> t.StoredAnalysis:
        """Cancel Analysis.

        Use it to stop a job that is queued or running. Its computation ends within a second.
        """
        return t.StoredAnalysis(
            self._session.send("POST", f"/v1/analyses/{segment(id)}/cancel", {}).json()
        )

    def wait(self, id: Id, *, charts: bool = False) -> t.StoredAnalysis:
        """Wait for a job to end. One that failed or was cancelled raises `Refusal`."""
        return t.StoredAnalysis(self._session.wait(id, charts=charts))


class Datasets(Group):
    def upload(
        self,
        *files: Upload,
        name: str | None = None,
        encoding: str | None = None,
        delimiter: str | None = None,
        decimal: Literal["point", "comma"] | None = None,
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        header_line: int | None = None,
        sheet: str | None = None,
        layout: Literal["table", "values"] | None = None,
        short_times: Literal["m:ss", "h:mm"] | None = None,
        cells: str | None = None,
    ) -> t.Dataset:
        """Upload Dataset.

        Use it to store what a simulator or a spreadsheet wrote: CSV and other text, xlsx, xls,
        ods, JSON, XML, Parquet, or the results of Arena, NetLogo, JaamSim or OMNeT++, gzipped
        or not. Then ask outputs/overview what it says, or give any analysis `{dataset,
        column}`.

        name: A name for the dataset, in place of the file's.
        encoding: Such as utf-8, utf-16, cp1252 or cp1250.
        delimiter: One character, or comma, semicolon, tab, bar or space.
        decimal: The decimal mark.
        date_order: The order of day, month and year in a date such as 02/03/2026.
        header_line: The line with the columns' names, counted from 1; 0 if there is none.
        sheet: A workbook's sheet, by name or by number from 1; or the part of a JSON or XML
            file.
        layout: Whether the cells are a `table`'s columns, or one list of `values`.
        short_times: What a time such as 12:30 is.
        cells: The range that holds the table, such as B10:U14, or B:D for whole columns.
        """
        return t.Dataset(
            self._session.upload(
                files,
                {
                    "name": name,
                    "encoding": encoding,
                    "delimiter": delimiter,
                    "decimal": decimal,
                    "date_order": date_order,
                    "header_line": header_line,
                    "sheet": sheet,
                    "layout": layout,
                    "short_times": short_times,
                    "cells": cells,
                },
            )
        )

    def list(self) -> Iterator[t.Dataset]:
        """List Datasets.

        Use it to browse the datasets, newest first.
        """
        return map(t.Dataset, self._session.pages("/v1/datasets", {}))

    def get(self, id: Id) -> t.Dataset:
        """Get Dataset.

        Use it to see a dataset's columns, their roles and its first rows.
        """
        return t.Dataset(self._session.send("GET", f"/v1/datasets/{segment(id)}", {}).json())

    def delete(self, id: Id) -> None:
        """Delete Dataset.

        Use it to remove a dataset that no stored analysis uses, for good.
        """
        self._session.send("DELETE", f"/v1/datasets/{segment(id)}", {})

    def rows(self, id: Id) -> Iterator[dict[str, Any]]:
        """List Dataset Rows.

        Use it to get the table back as it was read: a page of objects, one a row, or with
        `Accept: text/csv` the whole of it.
        """
        return self._session.pages(f"/v1/datasets/{segment(id)}/rows", {"limit": 1000})

    def values(self, id: Id, *, column: Sequence[str] | Array | None = None) -> t.ColumnValues:
        """List Column Values.

        Use it to offer a list: the values to pick with `where`, or the groups that `by` makes.

        column: By default, the first. Repeat it for combinations.
        """
        return t.ColumnValues(
            self._session.send(
                "GET", f"/v1/datasets/{segment(id)}/values", {"column": column}
            ).json()
        )


class Service(Group):
    def health(self) -> t.Health:
        """Check Health.

        Use it as a liveness probe: it answers for as long as the process does.
        """
        return t.Health(self._session.send("GET", "/health", {}).json())

    def ready(self) -> t.Health:
        """Check Readiness.

        Use it as a readiness probe: it answers once the database can be read.
        """
        return t.Health(self._session.send("GET", "/ready", {}).json())

    def metrics(self) -> str:
        """Get Metrics.

        Use it to have Prometheus scrape request counts and times, and the state of the queue.
        """
        return self._session.send("GET", "/metrics", {}).text
