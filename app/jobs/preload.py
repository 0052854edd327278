"""Importing this makes a process ready for heavy work, so that no request waits for that."""

import gc

import pyarrow

from app.analyses.catalog import CATALOG
from app.jobs import tasks
from app.tables.formats import long_tables

MODULES = (tasks, long_tables)
ENVELOPES = [analysis.envelope for analysis in CATALOG.values()]
pyarrow.array([])  # the first one imports pandas, where that is installed

# A collection writes to every object that it visits, so a forked process's first would copy all
# the libraries' pages, which takes a quarter of a second.
gc.freeze()
