"""Liu, Ye and Whiteing: four stages against one force for each subsection (Table 4)

Liu, Ye and Whiteing, "Simulation and Control of ERTMS Level 2", Table 4. Four stages (Method 1) take less energy than
one force for each of k parts of a subsection (Method 2).

The fast train runs from A to B in 14 minutes, as a point without rotating mass. The paper's kJ/kg are J/kg. Method 2
is set against the least of the paper's 100 runs, and CPU times against its mean times, which are of MATLAB's fmincon on
a machine that it does not name. The solvers here are not the paper's: see docs/plans.md.
"""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Final

from hil.planning import liu
from hil.planning.exact import fastest
from hil.planning.grid import lay_grid
from hil.planning.methods import DEFAULT, method
from hil.planning.task import Task
from hil.studies import Row

_A_TO_B: Final = Task(liu.FAST, liu.LINE, *liu.STATIONS_M[:2])
_BUDGET_S: Final = 14 * 60
_TABLE_5_S: Final = 13 * 60
_CASES: Final = (  # name, method, step in m; the paper's J/kg, the tolerance as a share, and the paper's CPU time in s
    ("Method 1", "four-stage", 1000, 4746, 0.001, 20.7),
    ("Method 2, k = 1", "constant-force", 1000, 5525, 0.005, 5.1),
    ("Method 2, k = 2", "constant-force", 1000 / 2, 5039, 0.005, 21.6),
    ("Method 2, k = 3", "constant-force", 1000 / 3, 4895, 0.005, 55.8),
    ("Method 2, k = 4", "constant-force", 1000 / 4, 4825, 0.005, 106.7),
    ("Default method", DEFAULT, None, 4746, 0.001, 20.7),
)


def rows(plots: Path | None) -> Iterator[Row]:
    plans, times = {}, []
    for name, solver, step_m, published, share, published_s in _CASES:
        solve, started = method(solver).plan, time.process_time()
        plans[name] = solve(_A_TO_B, _BUDGET_S, step_m)
        note = f"{DEFAULT}, against Method 1" if solver == DEFAULT else ""
        times.append(Row(f"{name}: CPU time (s)", time.process_time() - started, published_s, note=note))
        yield Row(
            f"{name}: energy (J/kg)", plans[name].energy_j / liu.FAST.mass, published, share * published, note=note
        )
    yield from times
    least_s = fastest(lay_grid(_A_TO_B)).time_s
    yield Row("Least time from A to B (s)", least_s)
    yield Row(f"Table 5's {_TABLE_5_S} s can be kept (1 for yes)", int(least_s <= _TABLE_5_S), 1, 0)
    if plots:
        from hil.plots.plans import plot_plans

        plot_plans(
            "Method 1: the fast train from A to B in 14 minutes",
            {"": plans["Method 1"]},
            plots / "liu-methods-four-stage.png",
        )
        shown = {name: plans[name] for name in ("Method 1", "Method 2, k = 1", "Method 2, k = 2")}
        plot_plans("The fast train from A to B in 14 minutes", shown, plots / "liu-methods.png")
