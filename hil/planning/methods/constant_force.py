"""Liu's Method 2: one force for each subsection, which the train must have at both of its ends."""

from typing import Final

from hil.planning.exact import least_energy
from hil.planning.grid import lay_grid
from hil.planning.methods._limits import blaming
from hil.planning.plan import Plan
from hil.planning.task import Task

_SUBSECTION_M: Final = 1000.0


def plan(task: Task, budget_s: float, step_m: float | None = None, seed: int = 0) -> Plan:
    step_m = step_m or _SUBSECTION_M
    with blaming(f"with one force for up to {step_m:g} m", task, budget_s):
        return least_energy(lay_grid(task, step_m), budget_s)
