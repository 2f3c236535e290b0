"""`make coverage`: the lines and branches of the vital C that its own tests reach, as gcov counts them unoptimised."""

import json
import subprocess
import sys
from collections import Counter
from multiprocessing import get_context
from pathlib import Path

import pytest

from tests.mutation.library import LIBRARY, PYTEST_ARGUMENTS, VITAL, build, ffi, stand_in

FOLDER = Path("build/coverage").resolve()
LEAST_LINES, LEAST_BRANCHES = 1.0, 0.95

Counts = Counter[tuple[str, int, int]]
"""How often the tests came to each place: by file, line and branch."""


def run_python_tests() -> None:
    stand_in(ffi.dlopen(str(FOLDER / LIBRARY)))
    sys.exit(pytest.main(PYTEST_ARGUMENTS))


def counts() -> tuple[Counts, Counts]:
    """Of lines and of branches. A header's functions are summed over the files that use them."""
    gcov = ["gcov", "--json-format", "--stdout", "--branch-probabilities", *map(str, FOLDER.glob("*.o"))]
    reports = map(json.loads, subprocess.check_output(gcov, stderr=subprocess.DEVNULL).splitlines())
    lines: Counts = Counter()
    branches: Counts = Counter()
    for file in (file for report in reports for file in report["files"]):
        name = str(Path(file["file"]).relative_to(VITAL.resolve()))
        for line in file["lines"]:
            lines[name, line["line_number"], 0] += line["count"]
            for index, branch in enumerate(line["branches"]):
                branches[name, line["line_number"], index] += branch["count"]
    return lines, branches


def share(places: Counts) -> float:
    return len(+places) / len(places) if places else 1.0


def row(name: str, lines: Counts, branches: Counts) -> str:
    return f"{name:28}" + "".join(f"{len(+each):6}/{len(each):<4}{share(each):7.1%}" for each in (lines, branches))


def main() -> int:
    for program in build(FOLDER, "--coverage", "-O0"):
        subprocess.run([program], env={"LD_LIBRARY_PATH": str(FOLDER)}, check=True)
    tests = get_context("spawn").Process(target=run_python_tests)  # the counts are written when it ends
    tests.start()
    tests.join()
    if tests.exitcode:
        return 1

    lines, branches = counts()
    print(f"{'':28}{'lines':>18}{'branches':>18}  lines with a miss")
    for name in sorted({place[0] for place in lines}):
        own = [Counter({place: n for place, n in each.items() if place[0] == name}) for each in (lines, branches)]
        print(row(name, *own), "", *sorted({place[1] for each in own for place, n in each.items() if n == 0}))
    print(row("all", lines, branches))
    if share(lines) < LEAST_LINES or share(branches) < LEAST_BRANCHES:
        sys.exit(f"The tests must reach {LEAST_LINES:.0%} of the lines and {LEAST_BRANCHES:.0%} of the branches.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
