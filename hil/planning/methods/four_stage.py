"""Liu's Method 1: maximum traction, cruising, coasting and maximum braking, in that order on each subsection.

A subsection has one limit and one gradient, and any stage may be left out. The paper (4.3) finds the stages' durations
with a general solver. Here:

1. A second is given a price in energy, which is bisected to meet the time.
2. For each price, dynamic programming finds the cost to the end from 64 speeds at each border.
3. Inside a subsection, three cruising speeds are tried: the limit, the speed of entry, and the v at which v² r'(v) is
   the price, where r is the running resistance. Golden sections find where coasting begins. The train brakes only
   where a limit or a stop demands it.
4. The stages of the two runs nearest the time are blended to use what is left of it.

The stages are driven on cells, and one in which a stage ends has a force between the two. The train runs at 0.5 m/s or
more between stops. A ceiling goes before the order: the train follows it with whatever force that needs.
"""

from typing import Any, Final, NamedTuple

import numpy as np

from hil._native import ffi, lib
from hil.planning.chain import Chain, numbers
from hil.planning.grid import STEP_M, lay_grid
from hil.planning.methods._limits import blaming, check_size, check_time
from hil.planning.plan import Plan
from hil.planning.task import Numbers, Task

_SUBSECTION_M: Final = 1000.0
_LONG_LINE_CELLS: Final = 15_000
_LONGEST_CELL_M: Final = 40.0
_MOST_CELLS: Final = 40_000
_MOST_SUBSECTIONS: Final = 5000
_PRICES: Final = (1e-4, 1e5)  # of a second, in J/kg
_PRICE_HALVINGS: Final = 14
_BLEND_HALVINGS: Final = 20
_ROUNDING_S: Final = 1e-7


class _Run(NamedTuple):
    stages: Numbers
    """A `plan_stages` for each subsection."""
    e: Numbers
    time_s: float


def plan(task: Task, budget_s: float, step_m: float | None = None, seed: int = 0) -> Plan:
    with blaming("on the cells of these subsections", task, budget_s):
        line = _Subsections(task, step_m or _SUBSECTION_M)
        check_time(line.quickest.time_s, budget_s)
    budget_s -= _ROUNDING_S
    (cheap, dear), early, late = _PRICES, None, None
    for _ in range(_PRICE_HALVINGS):
        price = (cheap * dear) ** 0.5
        if (run := line.best_at(price)).time_s <= budget_s:
            dear, early = price, run
        else:
            cheap, late = price, run
    early = early or line.hurried()
    # The time jumps with the price, so the last of it is spent on stages between those of the two nearest runs.
    for _ in range(_BLEND_HALVINGS):
        if late is None:
            break
        run = line.drive((early.stages + late.stages) / 2)
        early, late = (run, late) if run.time_s <= budget_s else (early, run)
    return Plan.through(line.grid, np.sqrt(2 * early.e), dear * task.vehicle.inertia)


class _Subsections:
    def __init__(self, task: Task, step_m: float) -> None:
        borders = lay_grid(task, step_m).places
        check_size(len(borders) - 1, _MOST_SUBSECTIONS, "subsections")
        cell_m = min((task.end_m - task.start_m) / _LONG_LINE_CELLS, _LONGEST_CELL_M)
        self.grid = lay_grid(task, cell_m if cell_m > STEP_M else None, borders)
        check_size(len(self.grid.limits), _MOST_CELLS, "cells")
        self._chain = Chain([self.grid])
        self.quickest = Plan.through(self.grid, self._chain.fastest())
        middles = (self.grid.places[:-1] + self.grid.places[1:]) / 2
        self._borders = np.unique(np.searchsorted(middles, borders)).astype(np.intc)
        self._top, self._floor = self.quickest.speeds**2 / 2, np.empty_like(self.grid.places)
        top, floor = numbers(self._top), numbers(self._floor)
        lib.plan_floor(self._chain.native, top, floor)
        fields = self._chain.native, len(self._borders) - 1, ffi.from_buffer("int[]", self._borders), top, floor
        self._native = ffi.new("plan_subsections *", fields)

    def hurried(self) -> _Run:
        return self.drive(np.array([(self._top.max(), cells) for cells in np.diff(self._borders)]))

    def best_at(self, price: float) -> _Run:
        stages = np.zeros((self._native.count, 2))
        status = lib.plan_choose_stages(self._native, price, _stages(stages))
        if status == lib.PLAN_OUT_OF_MEMORY:
            raise MemoryError
        return self.drive(stages) if status == lib.PLAN_DONE else _Run(stages, self._top, np.inf)

    def drive(self, stages: Numbers) -> _Run:
        e = np.empty_like(self._top)
        return _Run(stages, e, lib.plan_drive_stages(self._native, _stages(stages), numbers(e)))


def _stages(array: Numbers) -> Any:
    return ffi.from_buffer("plan_stages[]", array)
