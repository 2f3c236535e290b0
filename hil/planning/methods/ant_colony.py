"""Mazzara's 4.1: ants that draw each next speed by pheromone, energy and time.

ECH and TCH of equation 4.1 are 1 / (0.1 + x), where x runs from 0 for the best arc of a speed to 1 for its worst. ECH
goes by the work of traction or of the brake, and TCH by the time. Alpha, beta and gamma are 1, 2 and 1, or 1, 1 and 2
for an ant that has used more than its share of the time. EVAL of 4.2 is the energy, in per cent of the group's least.
In 4.3, c_lnk is 1 and c_e is 0.05, and every arc's pheromone evaporates. The search ends after 1,000 groups of 50 ants,
or after 200 groups without a better run.
"""

from hil._native import lib
from hil.planning.methods._graph import search
from hil.planning.plan import Plan
from hil.planning.task import Task


def plan(task: Task, budget_s: float, step_m: float | None = None, seed: int = 0) -> Plan:
    return search(task, budget_s, step_m, lambda graph, most_s, e: lib.plan_ant_colony(graph, most_s, seed, e))
