"""Importing this makes a process ready for heavy work, so that no request waits for that."""

import gc

from app.analyses.catalog import CATALOG
from app.jobs import tasks
from app.reports import report

MODULES = (tasks, report)
ENVELOPES = [analysis.envelope for analysis in CATALOG.values()]

# A collection writes to every object that it visits, so a forked process's first would copy all
# the libraries' pages, which takes a quarter of a second.
gc.freeze()
