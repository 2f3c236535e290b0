"""The tests as a list of small checks: each Python test, each case of a property, and each C program."""

import resource
import signal
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import partial, wraps
from itertools import count
from math import ceil
from pathlib import Path
from typing import Any

import pytest

from tests.mutation.calls import Call, Recorder, answers_alike
from tests.mutation.library import PYTEST_ARGUMENTS


class Fate(IntEnum):
    SURVIVED = 0
    PYTHON_TEST = 10
    C_TEST = 11
    CRASH = 12
    ENDLESS_LOOP = 13

    @staticmethod
    def by_signal(number: int) -> "Fate":
        if number in (signal.SIGPROF, signal.SIGXCPU):
            return Fate.ENDLESS_LOOP
        if number in (signal.SIGSEGV, signal.SIGBUS, signal.SIGFPE, signal.SIGILL, signal.SIGABRT):
            return Fate.CRASH
        raise SystemExit(f"A test was ended from outside, by {signal.Signals(number).name}.")


def is_balise(name: str) -> bool:
    """Of a file or a function. The balise coding and the supervision share no code."""
    return "balise" in name


def patience(seconds: float) -> float:
    """The CPU time after which a check that took so long counts as endless."""
    return 0.2 + 30 * seconds


@dataclass(frozen=True, slots=True)
class PythonCheck:
    run: Callable[[], object]
    calls: list[Call] | None
    """None to run it whatever the answers."""
    balise: bool
    seconds: float
    case: int

    def fate(self, library: Any, folder: Path) -> Fate:
        signal.setitimer(signal.ITIMER_PROF, patience(self.seconds))
        try:
            if self.calls is not None and answers_alike(library, self.calls):
                return Fate.SURVIVED
            return Fate.SURVIVED if self._passes() else Fate.PYTHON_TEST
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)

    def _passes(self) -> bool:
        try:
            self.run()
        except (Exception, pytest.fail.Exception):
            return False
        return True


@dataclass(frozen=True, slots=True)
class ProgramCheck:
    program: Path
    balise: bool
    seconds: float
    case: int = 0

    def fate(self, library: Any, folder: Path) -> Fate:
        limit = ceil(patience(self.seconds))
        with subprocess.Popen([self.program], env={"LD_LIBRARY_PATH": str(folder)}, stderr=subprocess.DEVNULL) as test:
            resource.prlimit(test.pid, resource.RLIMIT_CPU, (limit, limit + 1))
        if test.returncode < 0:
            return Fate.by_signal(-test.returncode)
        return {0: Fate.SURVIVED, 1: Fate.C_TEST}[test.returncode]


Check = PythonCheck | ProgramCheck


class Collector:
    """A plugin that has pytest and Hypothesis hand over each call of a test, and not make it."""

    def __init__(self) -> None:
        self.runs: list[tuple[int, Callable[[], object]]] = []

    @pytest.hookimpl(tryfirst=True)
    def pytest_pyfunc_call(self, pyfuncitem: pytest.Function) -> bool:
        test = pyfuncitem.obj
        parameters = pyfuncitem.callspec.params if hasattr(pyfuncitem, "callspec") else {}
        if hasattr(test, "hypothesis"):
            body, cases = test.hypothesis.inner_test, count()

            @wraps(body)
            def note(*arguments: object, **keywords: object) -> None:
                self.runs.append((next(cases), partial(body, *arguments, **keywords)))

            test.hypothesis.inner_test = note
            test(**parameters)
            test.hypothesis.inner_test = body
        else:
            self.runs.append((0, partial(test, **parameters)))
        return True


def python_checks(recorder: Recorder) -> list[PythonCheck]:
    """Runs each on the unchanged C, just as a mutant will meet it. A failure ends the whole run."""
    collector = Collector()
    if pytest.main([*PYTEST_ARGUMENTS, "--assert=plain"], plugins=[collector]):
        raise SystemExit("The tests could not be collected.")
    checks = []
    for case, run in collector.runs:
        recorder.calls, start = [], time.process_time()
        run()
        if calls := recorder.calls:
            checks.append(PythonCheck(run, calls, is_balise(calls[0].function), time.process_time() - start, case))
    recorder.calls = None
    return checks


def program_check(program: Path) -> Check:
    start = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    subprocess.run([program], env={"LD_LIBRARY_PATH": str(program.parent)}, check=True)
    return ProgramCheck(program, is_balise(program.name), resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - start)
