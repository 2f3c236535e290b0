"""The graph of Mazzara's chapter 4: speeds at preset positions, joined by the control indices of Table 4.1.

From each speed, index 0 leads to that of coasting and 7 to the same again, or to the nearest possible. Indices 1 to 6
go from the lowest possible to the highest in equal steps. The thesis gives no parameter's value. What it leaves open is
settled as follows, here and in the three searches, and none of it is fitted to a result:

- Positions are added at stops, at changes of limit or gradient, and at a ceiling's corners.
- A section has one force, which the train must have at both ends.
- The speeds are 255 equal bands from 1 m/s, and that of the fastest run.
- "Possible" is within the forces and the limits, with a way on to the end.
- No search takes an arc after which even the fastest way would be late. So none fails to converge, as the thesis's do.

The part of the resistance that is linear in speed is taken at the mean of a section's two speeds. On sections of 20 m
between 1 and 4 m/s, that can put the time of a jagged plan out by more than 0.1 %.
"""

from collections.abc import Callable
from math import isinf
from typing import Any, Final

import numpy as np

from hil._native import ffi, lib
from hil.planning.chain import Chain, numbers
from hil.planning.grid import lay_grid
from hil.planning.methods._limits import blaming, check_size, check_time
from hil.planning.plan import Plan
from hil.planning.task import NoPlanError, Obstacle, Task

_SECTIONS: Final = 150
_LONGEST_M: Final = 250.0
_LONG_LINE_SECTIONS: Final = 600
_MOST_SECTIONS: Final = 1500  # at most 330 MB
_ROUNDING_S: Final = 1e-7


def search(task: Task, budget_s: float, step_m: float | None, find: Callable[[Any, float, Any], int]) -> Plan:
    """`find` gets the graph, the budget and an array for v²/2, and gives a status."""
    length = task.end_m - task.start_m
    step_m = step_m or max(min(length / _SECTIONS, _LONGEST_M), length / _LONG_LINE_SECTIONS)
    with blaming(f"with one force for up to {step_m:.4g} m", task, budget_s):
        grid = lay_grid(task, step_m)
        check_size(len(grid.limits), _MOST_SECTIONS, "sections")
        chain = Chain([grid])
        e = chain.fastest() ** 2 / 2
        vertices = ffi.new("plan_vertex[]", len(e) * lib.PLAN_LEVELS)
        graph = ffi.new("plan_graph *", {"vertices": vertices})
        lib.plan_build_graph(chain.native, numbers(e), graph)
        if isinf(least_s := vertices[graph.start].least_s):
            raise NoPlanError(Obstacle.NOT_FOUND, "no path of its graph leads to the end. Use interior-point.")
        check_time(least_s, budget_s)
    if find(graph, max(budget_s - _ROUNDING_S, least_s), numbers(e)) == lib.PLAN_OUT_OF_MEMORY:
        raise MemoryError
    return Plan.through(grid, np.sqrt(2 * e))
