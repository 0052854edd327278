"""What people call the fields, the choices and the routes. The page's forms use the same words."""

import re

from app.analyses.catalog import CATALOG

# Any other name is spoken as it is spelt, with spaces for underscores.
FIELDS = {
    "ad": "Anderson–Darling",
    "additional": "runs to add now",
    "aic": "AIC",
    "alpha": "risk α",
    "alphas": "separate risks",
    "beta": "risk β",
    "betas": "risks β",
    "bic": "BIC",
    "box_cox": "Box–Cox",
    "by": "grouped by",
    "chi_square": "chi-square",
    "control": "baseline",
    "crn": "common random numbers",
    "dataset": "file",
    "denominator_df": "denominator's degrees of freedom",
    "design": "pairing",
    "df": "degrees of freedom",
    "effective_n": "worth in independent values",
    "half_width": "half-width",
    "half_widths": "half-widths",
    "indifference": "smallest difference worth finding",
    "ks": "Kolmogorov–Smirnov",
    "lag1": "correlation at lag 1",
    "largest_cdf_error": "largest error in probability",
    "longer_runs.factor": "or lengthen each run by a factor of",
    "max": "maximum",
    "max_lag": "longest lag",
    "min": "minimum",
    "model_n": "model runs",
    "mser": "MSER",
    "mu": "μ",
    "n": "count",
    "norta": "NORTA",
    "p_value": "p-value",
    "per_run": "one mean for each run",
    "phi": "φ",
    "r_squared": "R²",
    "relative_precision": "precision",
    "replications_needed": "runs needed",
    "rinott": "second stage",
    "row_kind": "what a row is",
    "series_kind": "kind of series",
    "sigma": "σ",
    "std": "standard deviation",
    "stds": "standard deviations",
    "system_n": "real observations",
    "total": "runs in all",
    "von_neumann": "von Neumann's statistic",
    "warmup": "warm-up",
    "where": "only rows with",
}
CHOICES = {
    "ar1": "AR(1)",
    "arta": "ARTA",
    "auto": "automatic",
    "bonferroni": "Bonferroni",
    "confirm": "to be confirmed",
    "continue": "more runs needed",
    "dmy": "day, month, year",
    "dunnett": "Dunnett",
    "ear1": "EAR(1)",
    "first_larger": "first is larger",
    "iid": "independent values",
    "kn": "Kim–Nelson",
    "kn_updating": "Kim–Nelson, updating",
    "max": "largest",
    "mdy": "month, day, year",
    "min": "smallest",
    "norta": "NORTA",
    "ocba": "OCBA",
    "pearson5": "Pearson V",
    "pooled": "independent, equal variances",
    "roy_bose": "Roy–Bose",
    "second_larger": "second is larger",
    "time_varying": "rate changes",
    "tukey": "Tukey",
    "two_sided": "two-sided",
    "varta": "VARTA",
    "welch": "independent",
    "ymd": "year, month, day",
}
SIMULATORS = {
    "arena": "Arena",
    "simio": "Simio",
    "anylogic": "AnyLogic",
    "flexsim": "FlexSim",
    "jaamsim": "JaamSim",
    "netlogo": "NetLogo",
    "excel": "Excel",
    "python": "Python",
    "numpy": "NumPy",
    "scipy": "SciPy",
    "r": "R",
}
ROUTES = {name: each.title for name, each in CATALOG.items()}

# What stands in straight quotation marks is a user's text, and stays as it is.
CODE_NAME = re.compile(
    r'"[^"]*"|`([^`"]+)`|\b(' + "|".join(sorted(ROUTES, key=len, reverse=True)) + r")\b"
)


def field(name: str) -> str:
    return FIELDS.get(name) or name.replace("_", " ")


def choice(name: str) -> str:
    return CHOICES.get(name) or name.replace("_", " ")


def heading(text: str) -> str:
    """With a capital, unless it starts with a symbol such as p or μ."""
    is_word = re.match("[a-z]{2}", text)
    return text[0].upper() + text[1:] if is_word else text


def plain(sentence: str) -> str:
    """A sentence that was written for the API, with its names as the page shows them."""

    def spoken(found: re.Match[str]) -> str:
        if found[1]:
            return f"“{FIELDS.get(found[1]) or choice(re.sub('[./]', ' ', found[1]))}”"
        return f"“{ROUTES[found[2]]}”" if found[2] else found[0]

    return CODE_NAME.sub(spoken, sentence)
