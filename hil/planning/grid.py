"""A task cut into cells, none of which has a change of limit or gradient inside."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

import numpy as np
from numpy.typing import NDArray

from evc.units import GRAVITY, KMH
from hil.errors import InputError
from hil.planning.task import Course, NoPlanError, Numbers, Obstacle, Points, Task

STEP_M: Final = 10.0
MOST_CELLS: Final = 400_000
SHORTEST_M: Final = 0.01
_FEWEST_CELLS: Final = 50  # of a leg, on the default grid
_SAME_PLACE_M: Final = 1e-3
_OVER_CEILING_MPS: Final = 0.01
_SAME_SPEED: Final = 1e-6


@dataclass(frozen=True, slots=True, eq=False)
class Grid:
    task: Task
    places: Numbers
    """Of the nodes."""
    limits: Numbers
    """The speed limit of each cell."""
    slopes: Numbers
    """Of each cell."""
    ceilings: Numbers
    """The highest speed at each node, or the very speed where it is fixed."""
    fixed: NDArray[np.bool_]

    @property
    def pulls(self) -> Numbers:
        """What gravity takes from the acceleration."""
        return self.slopes * GRAVITY / (1 + self.task.vehicle.rotating_share)

    def node_at(self, place: float) -> int:
        return int(np.abs(self.places - place).argmin())


def lay_grid(task: Task, step_m: float | None = None, also_at: Iterable[float] = ()) -> Grid:
    """Each stretch between two changes is cut into equal cells of at most `step_m`.

    A grid knows the ceiling only at its nodes, so it gets one at each corner that a cell would cut. Each round adds
    the worst of each cell, since a ceiling may have far more points than a grid has nodes.
    """
    places, speeds = np.array(task.course.ceiling, dtype=float).reshape(-1, 2).T
    is_open, corners = (places > task.start_m) & (places < task.end_m), list(also_at)
    while True:
        grid = _even_grid(task, step_m, corners)
        over = is_open * (np.sqrt(np.interp(places, grid.places, grid.ceilings**2)) - speeds)
        cut = np.argsort(-over)[: np.count_nonzero(over > _OVER_CEILING_MPS)]
        if not cut.size:
            return grid
        worst = cut[np.unique(np.searchsorted(grid.places, places[cut]), return_index=True)[1]]
        is_open[worst] = False
        corners.extend(places[worst])


def _even_grid(task: Task, step_m: float | None, also_at: Iterable[float]) -> Grid:
    if task.end_m - task.start_m < SHORTEST_M:
        raise InputError(f"The run from {task.start_m:.10g} m to {task.end_m:.10g} m has no length. End it farther on.")
    ends = _apart([task.start_m, task.end_m], task.stops)
    corners = _apart(ends, (*changes_of(task), *also_at))
    legs = np.diff(ends)[np.searchsorted(ends, corners[:-1], "right") - 1]
    steps = np.minimum(legs / _FEWEST_CELLS, STEP_M) if step_m is None else np.minimum(legs / 2, step_m)
    counts = np.ceil(np.diff(corners) / steps - 1e-9)
    if counts.sum() > MOST_CELLS:
        raise InputError(
            f"The plan would have {counts.sum():,.0f} cells, and the limit is {MOST_CELLS:,}. Lengthen them."
        )
    nodes = np.concatenate(([0], np.cumsum(counts)))
    return grid_through(task, np.interp(np.arange(nodes[-1] + 1), nodes, corners))


def changes_of(task: Task) -> list[float]:
    """Where the limit for the front changes, or the gradient under it."""
    course = task.course
    limits = np.array(course.speed_limits, dtype=float)
    late = task.vehicle.length * (np.diff(limits[:, 1]) > 0)
    return [*(limits[1:, 0] + late), *(start for start, _ in course.gradients[1:])]


def grid_through(task: Task, places: Numbers) -> Grid:
    """The places must rise from the start to the end, and take in every stop and every change."""
    vehicle, course = task.vehicle, task.course
    middles = (places[:-1] + places[1:]) / 2
    limits = np.minimum(_lowest(course.speed_limits, middles - vehicle.length, middles), vehicle.v_max)
    ceilings = np.minimum(np.append(limits, np.inf), np.insert(limits, 0, np.inf))
    if course.ceiling:
        at, speeds = np.array(course.ceiling, dtype=float).T
        ceilings = np.minimum(ceilings, np.sqrt(np.interp(places, at, speeds**2)))
    for node, speed, obstacle in (
        (0, task.start_speed, Obstacle.CANNOT_BRAKE),
        (-1, task.end_speed, Obstacle.CANNOT_RUN),
    ):
        if speed > ceilings[node] + _SAME_SPEED:
            what = f"The speed at {places[node]:.10g} m is {speed / KMH:.1f} km/h"
            raise NoPlanError(obstacle, f"{what}, and the limit there is {ceilings[node] / KMH:.1f} km/h. Lower it.")
    ends = _apart([task.start_m, task.end_m], task.stops)
    fixed = np.zeros(len(places), dtype=np.bool_)
    fixed[np.searchsorted(middles, ends)] = True
    ceilings[fixed] = 0.0
    ceilings[0], ceilings[-1] = task.start_speed, task.end_speed
    return Grid(task, places, limits, _slopes(course, middles, vehicle.length * vehicle.spreads_mass), ceilings, fixed)


def _apart(kept: Iterable[float], more: Iterable[float]) -> Numbers:
    """With those of `more` that lie between the first and the last, and not on top of another."""
    old, new = np.array(list(kept), dtype=float), np.unique(np.array(list(more), dtype=float))
    new = new[(new > old[0]) & (new < old[-1])]
    after = np.searchsorted(old, new)
    new = new[np.minimum(old[after] - new, new - old[after - 1]) > _SAME_PLACE_M]
    return np.sort(np.concatenate((old, new[np.diff(new, prepend=-np.inf) > _SAME_PLACE_M])))


def _lowest(steps: Points, rears: Numbers, fronts: Numbers) -> Numbers:
    starts, values = np.array(steps, dtype=float).T
    first, last = (np.maximum(np.searchsorted(starts, places, "right") - 1, 0) for places in (rears, fronts))
    lowest: Numbers = values[last]
    for back in range(1, int((last - first).max()) + 1):
        lowest = np.minimum(lowest, values[np.maximum(last - back, first)])
    return lowest


def _slopes(course: Course, fronts: Numbers, length: float) -> Numbers:
    if length == 0:
        return _lowest(course.gradients, fronts, fronts)
    starts, slopes = np.array(course.gradients, dtype=float).T
    heights = np.concatenate(([0], np.cumsum(np.diff(starts) * slopes[:-1])))

    def height(places: Numbers) -> Numbers:
        index = np.maximum(np.searchsorted(starts, places, "right") - 1, 0)
        found: Numbers = heights[index] + slopes[index] * (places - starts[index])
        return found

    return (height(fronts) - height(fronts - length)) / length
