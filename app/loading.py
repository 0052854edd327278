"""Loading the libraries, which is most of the time that a process takes to start."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def for_good() -> Iterator[None]:
    """What is made in this block stays, so the garbage collector need never search it.

    Its searches would take a fifth of a start. They also write to every object that they visit,
    so a forked process's first would copy all the libraries' pages.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
