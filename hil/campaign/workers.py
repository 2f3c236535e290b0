"""Where the runs are made: in this process, in local ones that end with it, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from itertools import islice
from typing import Any, Final, TypeVar

from hil.errors import HardwareError, InputError

_Task = TypeVar("_Task")
_Done = TypeVar("_Done")
_CONNECTING_S: Final = 10
_QUEUED_ON_A_CLUSTER: Final = 1000
_RELEASE: Final = version("etcs-evc")
_RESUME: Final = "Give the same command again to resume."


@dataclass(frozen=True, slots=True)
class Workers:
    executor: Executor | None = None
    most_queued: int = 1

    def each(self, work: Callable[[_Task], _Done], tasks: Iterable[_Task]) -> Iterator[_Done]:
        """In the order in which they finish."""
        if self.executor is None:
            yield from map(work, tasks)
            return
        waiting = iter(tasks)
        queued: set[Future[_Done]] = set()
        while queued := queued | {
            self.executor.submit(work, task) for task in islice(waiting, self.most_queued - len(queued))
        }:
            done, queued = wait(queued, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)


@contextmanager
def local_workers(count: int) -> Iterator[Workers]:
    if count == 1:
        yield Workers()
        return
    others = multiprocessing.active_children()
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _end_with_the_campaign)
    try:
        yield Workers(pool, 4 * count)
    except BrokenProcessPool:
        raise HardwareError(f"A worker's process has died. {_RESUME}") from None
    except KeyboardInterrupt:
        for worker in set(multiprocessing.active_children()).difference(others):
            worker.terminate()  # or it first finishes its shrinking, which can take minutes
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _end_with_the_campaign() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the campaign to handle
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def dask_workers(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'etcs-evc[dask]'") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it logs a lost scheduler with a traceback
    try:
        client = Client(address, timeout=_CONNECTING_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except ValueError as error:
        raise InputError(f"--scheduler is {address!r}: {error}. Give one such as tcp://127.0.0.1:8786.") from None
    except OSError:
        raise HardwareError(f"No Dask scheduler answers at {address}. Start it, or check the address.") from None
    with client:
        try:
            _check_releases(client.run(version, "etcs-evc", on_error="return"), address)
            yield Workers(client.get_executor(pure=False), _QUEUED_ON_A_CLUSTER)  # type: ignore[no-untyped-call]
        except (CancelledError, KilledWorker, OSError) as error:
            what = "Workers keep dying on one run" if isinstance(error, KilledWorker) else "The scheduler is lost"
            raise HardwareError(f"{what} at {address}. {_RESUME}") from None


def _check_releases(by_worker: dict[str, Any], address: str) -> None:
    """Another release may give other results, which the journal would take for this one's."""
    if not by_worker:
        print(f"The scheduler at {address} has no workers yet. The campaign waits for one.", file=sys.stderr)
    for worker, theirs in by_worker.items():
        if theirs != _RELEASE:
            found = f"release {theirs} of etcs-evc" if isinstance(theirs, str) else "no etcs-evc"
            raise HardwareError(f"The worker at {worker} has {found}. Install release {_RELEASE} there.")
