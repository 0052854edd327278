"""Importing this makes a process ready for heavy work, so that no request waits for that."""

import gc

import pyarrow

from app.analyses.catalog import CATALOG
from app.jobs import tasks
from app.schemas.base import DEFAULT_SEED
from app.schemas.distributions import CATALOGUE
from app.stats.inputs.fitting.estimator import Estimator
from app.stats.inputs.fitting.null_distributions import simulate_ahead
from app.tables.formats import long_tables

MODULES = (tasks, long_tables)
ENVELOPES = [analysis.envelope for analysis in CATALOG.values()]
pyarrow.array([])  # the first one imports pandas, where that is installed
for estimator in CATALOGUE.estimators("continuous").values():
    if isinstance(estimator, Estimator) and estimator.pivotal:
        simulate_ahead(estimator, DEFAULT_SEED)

# A collection writes to every object that it visits, so a forked process's first would copy all
# the libraries' pages, which takes a quarter of a second.
gc.freeze()
