"""Copies of the vital C as plain shared libraries, which stand in for `evc._native` and serve the C tests."""

import shutil
import subprocess
import sys
from pathlib import Path
from types import ModuleType
from typing import Final

from native.build import FLAGS, vital

VITAL: Final = Path("native/vital")
LIBRARY: Final = "libvital.so"
C_TESTS: Final = sorted(set(Path("tests/native").glob("test_*.c")) - {Path("tests/native/test_planning.c")})
PYTEST_ARGUMENTS: Final = [
    "tests/evc/supervision",
    "tests/evc/language/test_shaping.py",
    # Not the tests of the tests themselves, nor the one that needs ../shared: it would be counted only at times.
    *("-k", "not generated_cases and not that_property and not reference_telegram"),
    *("-qq", "-p", "no:etcs_evc", "-p", "no:cacheprovider"),
]

ffi: Final = vital


def build(folder: Path, *flags: str) -> list[Path]:
    """Fills the folder with an object for each source, the library, and the C tests. Returns the tests."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    sources = sorted(VITAL.resolve().glob("*.c"))
    gcc = ["gcc", *FLAGS, "-fvisibility=default"]
    subprocess.run([*gcc, *flags, "-fPIC", "-c", *sources], cwd=folder, check=True)
    subprocess.run([*gcc, *flags, "-shared", *sorted(folder.glob("*.o")), "-lm", "-o", folder / LIBRARY], check=True)
    for test in C_TESTS:
        subprocess.run(
            [*gcc, f"-I{VITAL}", test, f"-L{folder}", "-lvital", "-lm", "-o", folder / test.stem], check=True
        )
    return [folder / test.stem for test in C_TESTS]


def stand_in(lib: object) -> None:
    """Call it before anything imports `evc`."""
    module = ModuleType("evc._native")
    vars(module).update(ffi=ffi, lib=lib)
    sys.modules[module.__name__] = module
