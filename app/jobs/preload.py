"""Importing this makes a process ready for heavy work, so that no request waits for that."""

from importlib import import_module

from app import loading

with loading.for_good():
    import pyarrow

    from app.analyses.catalog import CATALOG
    from app.schemas.base import DEFAULT_SEED
    from app.schemas.distributions import CATALOGUE
    from app.stats.inputs.fitting.estimator import Estimator
    from app.stats.inputs.fitting.null_distributions import simulate_ahead

    # Each new process runs the command's script again, and so imports `app.cli`.
    for module in ("cli", "jobs.tasks", "reports.report", "tables.formats.long_tables"):
        import_module(f"app.{module}")
    ENVELOPES = [analysis.envelope for analysis in CATALOG.values()]
    pyarrow.array([])  # the first one imports pandas, where that is installed
    for estimator in CATALOGUE.estimators("continuous").values():
        if isinstance(estimator, Estimator) and estimator.pivotal:
            simulate_ahead(estimator, DEFAULT_SEED)
