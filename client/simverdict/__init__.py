"""Simverdict from Python: every analysis, and drivers that run your model to a decision."""

from simverdict.answers import Answer, Record
from simverdict.client import Client, connect
from simverdict.driving.commands import command
from simverdict.driving.distributions import Distribution
from simverdict.errors import (
    Error,
    Refusal,
    RunFailed,
    SeedIgnored,
    SimverdictWarning,
    Unreachable,
    WrongJournal,
)

__version__ = "0.2.0"
__all__ = [
    "Answer",
    "Client",
    "Distribution",
    "Error",
    "Record",
    "Refusal",
    "RunFailed",
    "SeedIgnored",
    "SimverdictWarning",
    "Unreachable",
    "WrongJournal",
    "command",
    "connect",
]
