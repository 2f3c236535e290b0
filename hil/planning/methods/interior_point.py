"""The exact optimum, with a force for every few metres.

Each cell has one force, which the train must have at both of its ends. In v²/2 the motion is nearly linear and the time
convex, so Mehrotra's method needs some 20 steps, each of which solves one tridiagonal system. The work grows only with
the length.
"""

from hil.planning.exact import least_energy
from hil.planning.grid import lay_grid
from hil.planning.plan import Plan
from hil.planning.task import Task


def plan(task: Task, budget_s: float, step_m: float | None = None, seed: int = 0) -> Plan:
    return least_energy(lay_grid(task, step_m), budget_s)
