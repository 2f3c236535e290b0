"""Plays `[[driver.action]]`, one after the other, and holds the switches that they set."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import Final

from evc.driver import BaliseCover, DriverAction, DriverInput, RunningNumber, StaffResponsibleLimits
from evc.ports import Cab, Consist, DirectionController, Integrity, TrainStatus
from evc.units import KMH
from hil.scenario.driver import Action
from hil.scenario.scenario import Scenario
from hil.train.train import Train

_WALK_S: Final = 10.0  # from one cab to the other
_NEAR_MARK_M: Final = 100.0  # the slowest brake stops a train this far short of where its driver aims
_CONTROLLER: Final = {"forward": 1, "neutral": 0, "backward": -1}


class Script:
    def __init__(self, scenario: Scenario, train: Train) -> None:
        self.switches = TrainStatus(0.0)
        self.stopping = False
        """The next action is due, and waits for the driver to stop."""
        self.calls_at: float | None = None
        """Among other trains, where the timetable has the driver stop next."""
        self._actions = deque(scenario.driver.action)
        self._track, self._train = scenario.track, train
        self._done_at = 0.0

    @property
    def stop_at(self) -> float | None:
        """Where the driver is to stop next, if he knows."""
        action = self._actions[0] if self._actions else None
        own = action.at_m if action and (action.stop or action.change_ends) else None
        return own if self.calls_at is None else min(self.calls_at, inf if own is None else own)

    def waits_until(self) -> float:
        """The time that the next action waits for. It may be past."""
        action = self._actions[0] if self._actions else None
        if action is None or action.at_m is not None:
            return self._done_at
        return self._done_at + (action.after_s or 0.0) if action.at_s is None else action.at_s

    def play(self, time: float, *, stopped_by_choice: bool) -> Action | None:
        """The next action if it is due. Its switches are still to be set."""
        if not self._actions or time < self.waits_until() - 1e-6:
            return None
        action, train = self._actions[0], self._train
        stops = action.stop or action.change_ends
        short_by = -inf if action.at_m is None else train.heading * (action.at_m - train.front)
        if short_by > (_NEAR_MARK_M if stops and stopped_by_choice else 0.0):
            return None
        if (stops or action.standing) and train.velocity != 0:
            self.stopping = stops
            return None
        self._actions.popleft()
        self._done_at, self.stopping = time, False
        return action

    def inputs(self, action: Action) -> Iterator[DriverInput]:
        if action.level:
            yield action.level
        if action.rbc is not None:
            yield self._track.region_of("rbc", action.rbc).peer
        if action.running_number:
            yield RunningNumber(str(action.running_number))
        if action.press:
            yield DriverAction[action.press.upper()]
        if action.sr_speed_kmh is not None and action.sr_distance_m is not None:
            yield StaffResponsibleLimits(action.sr_speed_kmh * KMH, action.sr_distance_m)
        if action.cover_marker is not None:
            country = self._track.country if action.cover_country is None else action.cover_country
            yield BaliseCover(country, action.cover_marker, action.cover_days or None)

    def set_switches(self, action: Action) -> None:
        switches, train = self.switches, self._train
        if action.change_ends:
            other = Action(after_s=_WALK_S, desk="b" if train.facing > 0 else "a", direction="forward")
            self._actions.appendleft(other)
        if action.change_ends or action.desk == "closed":
            switches = replace(switches, cab=Cab.NONE)
        elif action.desk:
            switches = replace(switches, cab=Cab[action.desk.upper()])
            train.face(1 if action.desk == "a" else -1)
        if action.direction:
            switches = replace(switches, direction=DirectionController[action.direction.upper()])
            train.controller = _CONTROLLER[action.direction]
        if action.sleeping is not None:
            switches = replace(switches, sleeping=action.sleeping)
        if action.non_leading is not None:
            switches = replace(switches, non_leading_permitted=action.non_leading)
        if action.passive_shunting is not None:
            switches = replace(switches, passive_shunting_permitted=action.passive_shunting)
        if action.automatic_driving is not None:
            switches = replace(switches, automatic_driving_requested=action.automatic_driving)
        if action.integrity:
            switches = replace(switches, integrity=Integrity[action.integrity.upper()])
        if action.consist_front_m is not None and action.consist_rear_m is not None:
            switches = replace(switches, consist=Consist(action.consist_front_m, action.consist_rear_m))
        self.switches = switches


def in_words(action: Action) -> str:
    given = action.model_dump(exclude_unset=True, exclude={"at_m", "at_s", "after_s", "standing", "level"})
    words = [key if value is True else f"{key} {str(value).lower()}" for key, value in given.items()]
    return ", ".join([*words, *([str(action.level)] if action.level else [])]).replace("_", " ")
