"""Liu, Ye and Whiteing: a fast train behind a slow one, planned apart and together (6.3)

Liu, Ye and Whiteing, "Simulation and Control of ERTMS Level 2", 6.3. A fast train behind a slow one saves energy if the
two are planned together, but far less than published.

The trains are points, the blocks are 1 km long, and a train that has arrived is out of the way. Plans are by the
default method, where the paper uses Method 1. The uncoordinated follower gets an authority every 30 s from the leader's
departure, up to the block that the leader is in, and plans anew by section 5 whenever it is extended.

In the paper's timetable each train's own best plan already keeps them apart. So a tighter one is added, which is ours:
the follower departs 60 s after the leader and is due 40 s after it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Final

import numpy as np

from hil.planning import liu
from hil.planning.advisory import Flag, advise, budget_to
from hil.planning.exact import least_energy
from hil.planning.grid import grid_through, lay_grid
from hil.planning.joint import Blocks, Service, plan_jointly
from hil.planning.plan import Plan
from hil.planning.task import Numbers, Task
from hil.studies import Row

_SLOW, _FAST = (Task(vehicle, liu.LINE, *liu.STATIONS_M[:2]) for vehicle in (liu.SLOW, liu.FAST))
_LEADER: Final = Service(_SLOW, 0, 1080)
_FOLLOWER: Final = Service(_FAST, 120, 1200)
_CLOSE_FOLLOWER: Final = Service(_FAST, 60, 1120)
_BLOCKS: Final = Blocks.of(liu.BLOCK_M, _SLOW.end_m)
_AUTHORITY_EVERY_S: Final = 30.0
_SHARE: Final = 0.001
_SAME_PLACE_M: Final = 1e-3
_SAME_TIME_S: Final = 1e-3


def rows(plots: Path | None) -> Iterator[Row]:
    leader = _alone(_LEADER)
    apart, together = uncoordinated(_FOLLOWER, leader), plan_jointly([_LEADER, _FOLLOWER], _BLOCKS)
    for figure, plan, published in (
        ("Leader alone", leader, 2885.0),
        ("Leader, coordinated", together[0], 2885.2),
        ("Follower, coordinated", together[1], 2864.3),
    ):
        yield Row(f"{figure} (J/kg)", _per_kg(plan), published, _SHARE * published)
    saving = 100 * (1 - together[1].energy_j / apart.energy_j)
    why = "not reproduced, and the cause is not known"
    yield Row("Follower, uncoordinated (J/kg)", _per_kg(apart), 3506.7, note=why)
    yield Row("Its saving by coordination (%)", saving, 18.3, note="likewise")
    yield Row("Coordination saves energy (1 for yes)", int(saving > 0), 1, 0)
    yield Row("Least clear time of a block, each on its own plan (s)", clear_time(leader, _alone(_FOLLOWER), _FOLLOWER))

    close = _CLOSE_FOLLOWER
    own, close_apart, close_together = (
        _alone(close),
        uncoordinated(close, leader),
        plan_jointly([_LEADER, close], _BLOCKS),
    )
    for name, (first, second) in (
        ("each on its own plan", (leader, own)),
        ("uncoordinated", (leader, close_apart)),
        ("coordinated", close_together),
    ):
        clear_s = clear_time(first, second, close)
        note = "two trains in one block" if clear_s < -0.01 else ""
        yield Row(f"Tighter, {name}: least clear time (s)", round(clear_s, 2) + 0.0, note=note)
        yield Row(f"Tighter, {name}: both trains (J/kg)", _per_kg(first) + _per_kg(second))
        yield Row(
            f"Tighter, {name}: follower's delay (s)",
            round(close.departure_s + second.time_s - close.arrival_s, 2) + 0.0,
        )
    if plots:
        _plot(plots / "liu-coordination.png", "Table 6's timetable", _FOLLOWER, together, apart)
        _plot(plots / "liu-coordination-tighter.png", "A tighter timetable, ours", close, close_together, close_apart)


def uncoordinated(follower: Service, leader: Plan) -> Plan:
    """The run that is driven, pieced together from the advice. The leader departs at 0 s."""
    task, end_of_authority, flag = follower.task, follower.task.start_m, Flag.NO_PLAN
    nodes = np.array([[task.start_m, 0.0, follower.departure_s]])  # place, speed and time: driven, and then advised
    now = _AUTHORITY_EVERY_S * np.ceil(follower.departure_s / _AUTHORITY_EVERY_S)
    while end_of_authority < task.end_m:
        clear_to = max(border for border in _BLOCKS.borders if leader.time_at(border) <= now + _SAME_TIME_S)
        if clear_to > end_of_authority or flag is Flag.ONLY_TIME_EFFICIENT:
            place, speed = _state_at(nodes, now)
            budget_s = budget_to(clear_to, place, task.end_m, follower.arrival_s - now)
            advice = advise(replace(task, start_m=place, start_speed=speed, end_m=clear_to), budget_s)
            if plan := advice.plan:
                ahead = np.column_stack((plan.places, plan.speeds, now + plan.times))
                nodes = np.concatenate((nodes[nodes[:, 0] < place - _SAME_PLACE_M], ahead))
                end_of_authority, flag = clear_to, advice.flag
        now += _AUTHORITY_EVERY_S
    places, speeds, times = nodes.T
    return replace(Plan.through(grid_through(task, places), speeds), times=times - follower.departure_s)


def clear_time(leader: Plan, behind: Plan, follower: Service) -> float:
    """The least, over the blocks, from the leader's leaving to the follower's entering."""
    blocks = _BLOCKS.between(leader.grid.task, follower.task)
    return min(follower.departure_s + behind.time_at(entered) - leader.time_at(left) for left, entered in blocks)


def _state_at(nodes: Numbers, now: float) -> tuple[float, float]:
    places, speeds, times = nodes.T
    last, speed = np.searchsorted(times, now, "right") - 1, float(np.interp(now, times, speeds))
    return float(places[last] + (now - times[last]) * (speeds[last] + speed) / 2), speed


def _alone(service: Service) -> Plan:
    return least_energy(lay_grid(service.task), service.arrival_s - service.departure_s)


def _per_kg(plan: Plan) -> float:
    return plan.energy_j / plan.grid.task.vehicle.mass


def _plot(path: Path, title: str, follower: Service, together: Sequence[Plan], apart: Plan) -> None:
    from hil.plots.plans import plot_plans

    plans = {"Leader, coordinated": together[0], "Follower, coordinated": together[1], "Follower, uncoordinated": apart}
    plot_plans(title, plans, path, (0, follower.departure_s, follower.departure_s))
