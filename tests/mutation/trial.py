"""Tries one mutant: compiles it, and runs the checks on it in a forked process until one fails.

The changed file is compiled by tcc, which takes a sixth of gcc's time, and linked to gcc's objects of the others.
"""

import gc
import mmap
import os
import resource
import shutil
import subprocess
import traceback
from dataclasses import replace
from pathlib import Path

from tests.mutation.calls import Recorder
from tests.mutation.checks import Check, Fate, is_balise, program_check, python_checks
from tests.mutation.library import LIBRARY, VITAL, build, ffi, stand_in

ORIGINAL, MUTATED = Path("build/mutation/original").resolve(), Path("build/mutation/mutated").resolve()
QUICK_S = 0.1


class Trial:
    def __init__(self) -> None:
        programs = build(ORIGINAL)
        shutil.rmtree(MUTATED, ignore_errors=True)
        shutil.copytree(VITAL, MUTATED)
        self._recorder = Recorder(ffi.dlopen(str(ORIGINAL / LIBRARY)))
        stand_in(self._recorder)
        tests = python_checks(self._recorder)
        self._checks = [*map(program_check, programs), *tests]
        # The cheapest first, but the first case of a dear property before the hundredth of a cheap one.
        self._checks.sort(key=lambda check: check.seconds * (1 + check.case))
        self._reached = memoryview(mmap.mmap(-1, 4)).cast("i")  # the index of the check that the fork is at
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        gc.freeze()

        shutil.copy(ORIGINAL / LIBRARY, MUTATED)
        if self._forked([replace(test, calls=None) for test in tests if test.case == 0]) is not Fate.SURVIVED:
            raise SystemExit("A test fails on the unchanged C when it runs again in a fork, so no kill would count.")

    def fate(self, path: Path, source: str) -> Fate | None:
        """None if this text for the file does not compile."""
        if not self._compiles(path, source):
            return None
        return self._forked([check for check in self._checks if check.balise == is_balise(path.name)])

    def _forked(self, checks: list[Check]) -> Fate:
        if (child := os.fork()) == 0:
            try:
                os._exit(self._first_failure(checks))
            except BaseException:
                traceback.print_exc()
            os._exit(1)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        fate = Fate.by_signal(-status) if status < 0 else Fate(status)
        killer = checks[self._reached[0]]
        if fate is not Fate.SURVIVED and killer.seconds < QUICK_S:  # it may well kill the next mutant too
            self._checks = [killer, *(check for check in self._checks if check is not killer)]
        return fate

    def _compiles(self, path: Path, source: str) -> bool:
        copy = MUTATED / path.relative_to(VITAL)
        users = [each for each in MUTATED.glob("*.c") if is_balise(each.name) == is_balise(path.name)]
        changed = [copy] if path.suffix == ".c" else sorted(users)
        others = sorted(set(ORIGINAL.glob("*.o")) - {ORIGINAL / f"{each.stem}.o" for each in changed})
        copy.write_text(source, encoding="ascii")
        tcc = ["tcc", "-Werror", "-shared", *changed, *others, "-o", MUTATED / LIBRARY]
        status = subprocess.run([*tcc, "-lm"], stderr=subprocess.DEVNULL).returncode
        shutil.copy(path, copy)
        return status == 0

    def _first_failure(self, checks: list[Check]) -> Fate:
        self._recorder.library = library = ffi.dlopen(str(MUTATED / LIBRARY))
        for index, check in enumerate(checks):
            self._reached[0] = index
            if (fate := check.fate(library, MUTATED)) is not Fate.SURVIVED:
                return fate
        return Fate.SURVIVED
