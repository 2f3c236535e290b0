"""The wall clock, and what Linux offers a process that must keep time by it."""

import ctypes
import errno
import gc
import os
import resource
import time
from math import ceil
from typing import Final

_TICKS_A_SECOND: Final = 2**20  # finer digits are noise, which a recording would have to keep in every cycle
_TIMER_ABSTIME: Final = 1
_MCL_CURRENT: Final = 1
_MCL_FUTURE: Final = 2
_PRIORITY: Final = 49  # under the kernel's interrupt threads, which carry the wires


class _Timespec(ctypes.Structure):
    _fields_ = (("tv_sec", ctypes.c_long), ("tv_nsec", ctypes.c_long))


class MonotonicClock:
    """Sleeps to an absolute deadline, so that the time taken to fall asleep is not added."""

    def __init__(self) -> None:
        self._sleep = ctypes.CDLL(None).clock_nanosleep
        self._until = _Timespec()
        self._address = ctypes.byref(self._until)

    def now(self) -> float:
        return ceil(time.monotonic() * _TICKS_A_SECOND) / _TICKS_A_SECOND

    def wait_until(self, deadline: float) -> float:
        self._until.tv_sec, self._until.tv_nsec = divmod(int(deadline * 1e9) + 1, 1_000_000_000)
        while self._sleep(time.CLOCK_MONOTONIC, _TIMER_ABSTIME, self._address, None) == errno.EINTR:
            pass
        return self.now()


def become_real_time() -> str | None:
    """Call it once everything is loaded. Gives a one-line notice if something was not permitted."""
    gc.collect()
    gc.disable()  # the cycle makes no reference cycles, so counting references frees everything
    steps = {"CPU pinning": _pin, "locked memory": _lock_memory, "SCHED_FIFO": _raise_priority}
    refused = []
    for name, step in steps.items():
        try:
            step()
        except OSError:
            refused.append(name)
    if not refused:
        return None
    return f"Running without {' or '.join(refused)} (not permitted), so cycles may come late."


def _pin() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def _lock_memory() -> None:
    # Under a limit, locking future pages would make an allocation fail in the middle of a run.
    limit, _ = resource.getrlimit(resource.RLIMIT_MEMLOCK)
    unlimited = limit == resource.RLIM_INFINITY or os.geteuid() == 0
    if not unlimited or ctypes.CDLL(None).mlockall(_MCL_CURRENT | _MCL_FUTURE) != 0:
        raise PermissionError


def _raise_priority() -> None:
    os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(_PRIORITY))
