"""Mazzara's 4.2: strings of control indices, bred for little energy.

100 random strings are bred for 1,000 generations, and the fittest is always kept. Parents win tournaments of two, 80 %
of the children are crossed at two points, and each has one index drawn anew. An index that would make the train late
is changed, in the string, to that which hurries.
"""

from hil._native import lib
from hil.planning.methods._graph import search
from hil.planning.plan import Plan
from hil.planning.task import Task


def plan(task: Task, budget_s: float, step_m: float | None = None, seed: int = 0) -> Plan:
    return search(task, budget_s, step_m, lambda graph, most_s, e: lib.plan_genetic(graph, most_s, seed, e))
