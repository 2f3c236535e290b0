"""Mazzara's 4.3: every control index from every state, keeping the least energy for each speed and time.

States follow equations 4.4 to 4.8. Two are duplicates if they have the same position and speed, and their times lie in
the same 1/256 of the time to spare. A state is also dropped if another at its speed is earlier and no dearer.
"""

from hil._native import lib
from hil.planning.methods._graph import search
from hil.planning.plan import Plan
from hil.planning.task import Task


def plan(task: Task, budget_s: float, step_m: float | None = None, seed: int = 0) -> Plan:
    return search(task, budget_s, step_m, lib.plan_dynamic_programming)
