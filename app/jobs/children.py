"""Child processes: what they may import, and why one has ended."""

import signal
import subprocess
from multiprocessing import util

MEMORY_CURE = "Send less at a time, or give the service more memory."
_FAULT_CURE = "Try again. If it recurs, the service's standard error may say why."
_WINDOWS_FAULTS = 0xC000_0000  # from here on, an exit code is the status of a crash


def keep_out_of_working_folder() -> None:
    """multiprocessing starts `python -c`, which would import a user's app.py or random.py.

    It has no public way to add the flag, and PYTHONSAFEPATH is ignored under pipx's `-E`.
    """
    flags = subprocess._args_from_interpreter_flags()  # type: ignore[attr-defined]
    util._args_from_interpreter_flags = lambda: [*flags, "-P"]  # type: ignore[attr-defined]


def cause_of_no_start(error: EOFError | OSError) -> str:
    reason = getattr(error, "strerror", None) or "the process that starts it has died"
    return f"could not be started: {reason}. {_FAULT_CURE}"


def cause_of_death(exit_code: int | None) -> str:
    """To follow "its process", with the cure."""
    if exit_code is None:
        return f"stopped answering. {_FAULT_CURE}"
    if exit_code >= 0:
        code = f"0x{exit_code:X}" if exit_code >= _WINDOWS_FAULTS else exit_code
        return f"ended with exit code {code}. {_FAULT_CURE}"
    name = {each.value: each.name for each in signal.Signals}.get(
        -exit_code, f"signal {-exit_code}"
    )
    if name == "SIGKILL":
        return f"was killed (SIGKILL), which the system does when memory runs out. {MEMORY_CURE}"
    return f"was ended by {name}. {_FAULT_CURE}"
