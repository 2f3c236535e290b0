"""The driving function (7.1): the plan, the supervised envelope and the stop, of which the most cautious counts.

It knows the on-board's estimated position and speed, supervision and planning data, the brake pipe, the timetable, the
line and the train's data, but not the true position. On a leg of 100 km the longest look took 20 ms of CPU, and 37 ms
with 10,000 gradients; the watchdog bears 300 ms.
"""

from dataclasses import dataclass, replace
from math import inf
from typing import Final, Protocol

from evc.display import Display
from evc.levels import Level
from evc.units import KWH
from hil.driving.ato.envelope import Envelope
from hil.driving.ato.following import Follower
from hil.driving.ato.handling import Handling
from hil.driving.ato.legs import Leg, Legs
from hil.driving.ato.location import Locator
from hil.driving.ato.stopping import Stopping
from hil.driving.ato.strategy import Drift, Strategy
from hil.driving.policy import REACTION_S, Order
from hil.planning.permitted import Permitted
from hil.planning.task import NoPlanError
from hil.scenario.scenario import Scenario
from hil.train.train import Levers

# 7.1.3.9. In level 1 it is short of the signal's balises, which would trip the train.
SHORT_OF_EOA_M: Final = {Level.ONE: 37.0, Level.TWO: 15.0}
_WORTH_MOVING_M: Final = 10.0  # up to the end of authority
_WORTH_STARTING_MPS2: Final = 0.02
_SHORTEST_PLAN_M: Final = 20.0
_BETWEEN_PLANS_S: Final = 5.0
_WHILE_HELD_S: Final = 30.0
_HELD_MPS: Final = 1.0  # below the plan, because of the envelope
_FELT_M: Final = 3000.0  # an end of authority so far beyond the stop can slow the approach
_UNDER_WAY_MPS: Final = 2.0


@dataclass(frozen=True, slots=True)
class Goal:
    place: float
    arrival_s: float


@dataclass(frozen=True, slots=True)
class Sight:
    """All that the pilot learns as it goes."""

    time: float
    display: Display
    levers: Levers
    """As they have stood since the last look, whoever set them."""
    brake_effort: float
    """As a share, by the brake pipe."""
    may_pass: bool = False
    """In level 1, the signal at the end of authority has cleared, and the train is to go up to its balises."""
    order: Order | None = None
    """Under a national system whose rules take the envelope's place."""
    seen_m: float | None = None
    """Under a national system no linking corrects the position, and the driver goes by the lineside."""


class Restraint(Protocol):
    def force(self, time: float, leg: Leg, end: tuple[float, float] | None, ceiling: float) -> float:
        """The most that it allows. `end` is the EOA and the SvL, and `ceiling` the speed limit."""
        ...


class Pilot:
    """Set `goal` at any time: to another stop or time, or to None for the train to stop and stand."""

    def __init__(self, scenario: Scenario, strategy: Strategy, locator: Locator) -> None:
        self.goal: Goal | None = None
        self.follower: Follower | None = None
        self.restraint: Restraint | None = None
        self.locator, self.handling = locator, Handling(scenario)
        permitted = Permitted.of(scenario)
        self.legs = Legs(scenario, permitted, self.handling, strategy.margin)
        self.end_of_authority = inf
        self.is_holding = False
        """The train stands, and is meant to."""
        self.is_held = False
        """The envelope keeps the train well under its plan."""
        self._strategy, self._stopping = strategy, Stopping(self.handling)
        self._envelope = Envelope(permitted, self.handling, locator)
        self._planned_for: tuple[Goal | None, int | None] = (None, None)
        self._planned_at = -inf

    def look(self, sight: Sight) -> Levers:
        display, train, here, goal = sight.display, self.handling, self.locator, self.goal
        here.follow(sight.time, display, sight.seen_m)
        train.feel(sight.time, here, sight.brake_effort, sight.levers)
        leg = self._leg(sight, goal or Goal(here.place, sight.time))
        if order := sight.order:
            closing = train.closing(order.speed - here.speed, 0.0, train.coasting)
            most = max(closing, -order.deceleration - train.coasting)
        else:
            most = self._envelope.force(display, display.supervision) if display.supervision else inf
        if self.restraint and goal and display.supervision:
            most = min(most, self.restraint.force(sight.time, leg, self._end(display), display.supervision.v_mrsp))
        is_there = (
            goal is None or leg.stop_m <= leg.place or leg.waits_at_m < min(leg.place + _WORTH_MOVING_M, leg.stop_m)
        )
        self.is_holding = here.speed == 0 and (is_there or most + train.coasting < _WORTH_STARTING_MPS2)
        if self.follower:
            self.follower.move_to(here.place)
        if goal and self._needs_plan(sight.time, leg):
            self._plan(sight.time, leg)
        if self.is_holding:
            return train.holding()
        wanted = self._stopping.force(min(leg.stop_m, leg.waits_at_m), here.gained / REACTION_S)
        if wanted is None:
            wanted = self.follower.force(train, self._strategy.slack) if self.follower else inf
        self.is_held = most < wanted and self.follower is not None and self.follower.speed > here.speed + _HELD_MPS
        return self._strategy.set(sight.time, train.levers(min(wanted, most)), train)

    @property
    def is_stopping(self) -> bool:
        return self._stopping.has_begun

    def arrival_s(self, time: float) -> float | None:
        """As it is now expected. A plan that ends short of the stop does not tell."""
        follower, goal = self.follower, self.goal
        if follower is None or goal is None or follower.plan.grid.task.end_m != goal.place:
            return None
        return max(time, follower.begun_s) + follower.left_s

    def _leg(self, sight: Sight, goal: Goal) -> Leg:
        here, planning = self.locator, sight.display.indications.planning
        end, waits_at, self.end_of_authority = None, sight.order.stop_m if sight.order else inf, inf
        if planning and planning.svl_m is not None:
            self.end_of_authority = here.origin + planning.end_m
            if not sight.may_pass:
                waits_at = self.end_of_authority - SHORT_OF_EOA_M.get(sight.display.level, 0.0)
                if goal.place < self.end_of_authority < goal.place + _FELT_M:
                    end = self.end_of_authority, here.origin + planning.svl_m
        return Leg(here.place, here.speed, goal.place, goal.arrival_s - sight.time, waits_at, end)

    def _end(self, display: Display) -> tuple[float, float] | None:
        planning, origin = display.indications.planning, self.locator.origin
        return (origin + planning.end_m, origin + planning.svl_m) if planning and planning.svl_m is not None else None

    def _needs_plan(self, time: float, leg: Leg) -> bool:
        if self.goal != self._planned_for[0]:
            self.follower = None
            return True
        if leg.stop_m - leg.place < _SHORTEST_PLAN_M:
            return False
        if self._strategy.is_due(leg):
            return True
        waited = time - self._planned_at
        if self.is_holding or self.is_stopping or waited < (_WHILE_HELD_S if self.is_held else _BETWEEN_PLANS_S):
            return False
        if (follower := self.follower) is None or _rounded(leg.end) != self._planned_for[1]:
            return True
        late_s = time - follower.begun_s - follower.time_s
        if leg.speed < _UNDER_WAY_MPS and follower.speed < _UNDER_WAY_MPS:  # where a second is no distance
            late_s = max(late_s - _BETWEEN_PLANS_S, 0.0)
        return self._strategy.has_drifted(Drift(late_s, follower.speed - leg.speed))

    def _plan(self, time: float, leg: Leg) -> None:
        note, is_first = self._strategy.note, self.goal != self._planned_for[0]
        self._planned_for, self._planned_at = (self.goal, _rounded(leg.end)), time
        if leg.stop_m - leg.place < 1:
            return
        lost_s = self.handling.lost_in_starting_s(leg.place, self.handling.effort) if leg.speed == 0 else 0.0
        try:
            plan = self._strategy.plan(self.legs, replace(leg, left_s=leg.left_s - lost_s))
        except NoPlanError as refusal:
            note("plan" if is_first else "replan", f"there is none: {refusal}")
            return
        if plan:
            self.follower = Follower(plan, time + lost_s)
            late_s = plan.time_s + lost_s - leg.left_s
            verdict = f", {late_s:.0f} s late" if late_s >= 1 else ""
            what = f"to {plan.places[-1]:.0f} m in {plan.time_s + lost_s:.0f} s, for {plan.energy_j / KWH:z.1f} kWh"
            note("plan" if is_first else "replan", what + verdict)


def _rounded(end: tuple[float, float] | None) -> int | None:
    return round(end[0]) if end else None
