"""What a way to separate trains does, and what traffic management may.

To add a way, give `TrafficSection` a field of `SeparationKeys`, and `hil.traffic.separation` a module of that name
whose `SEPARATION` is a `Separation`. It is told of sections and position reports, never of a true position.
tests/hil/traffic/harness.py generates traffic to judge it on.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from evc.language import TrainMessage
from evc.ports import Peer
from hil.scenario.traffic_keys import ControlKeys, SeparationKeys
from hil.traffic.knowledge import Authority, Known
from hil.traffic.plan import Call
from hil.traffic.railway import Railway

if TYPE_CHECKING:
    from hil.running.world import World
    from hil.traffic.running import Running


class Separation(ABC):
    """It issues authorities, and knows only the `Railway`."""

    reports_every_s: int = 6

    def __init__(self, keys: Any, railway: Railway) -> None:
        self.keys, self.railway = keys, railway

    @abstractmethod
    def authority(self, train: Known, time: float) -> Authority | None:
        """Within `railway.limit`. With None the train keeps what it has.

        It is asked as the train is put on the line, and then at every tick or update. The RBC sends each change;
        an end that has come nearer, as a conditional emergency stop.
        """

    def lineside(self, train: Known, start: float, time: float) -> Authority | None:
        """What a level 1 balise at `start` says, and the driver sees. Signals from its end on are at stop."""
        return train.authority

    def admits(self, train: Known, time: float) -> bool:
        """Whether it may be put on the line. The railway sees to the trains behind it."""
        return not any(section.occupied for section in self.railway.sections_for(train.entry, train.entry.reach))

    def is_up(self, rbc: Peer, time: float) -> bool:
        """One that is down hears nothing and says nothing."""
        return True

    def advance(self, time: float) -> None:  # noqa: B027
        """At every tick, before the authorities are asked for."""

    def hear(self, train: Known, message: TrainMessage, time: float) -> None:  # noqa: B027
        """The train's `report` already has its position."""

    def leave(self, train: Known, time: float) -> None:  # noqa: B027
        """It has been taken off the line."""

    def fit(self, train: Known, world: "World") -> None:  # noqa: B027
        """Gives a train its own part of the system, before its on-board starts."""


class Control:
    """Traffic management. Nothing safe depends on it, so it may see the trains themselves and advise their drivers."""

    def __init__(self, keys: Any, railway: Railway) -> None:
        self.keys, self.railway = keys, railway

    def enter(self, train: "Running", time: float) -> None:
        """It has been put on the line."""

    def advance(self, trains: Sequence["Running"], time: float) -> None:
        """At every tick."""

    def dwell_s(self, train: "Running", call: Call, time: float) -> float | None:
        """Asked as it arrives. With None it is the timetable's."""
        return None


def separation(name: str, keys: SeparationKeys, railway: Railway) -> Separation:
    made: Separation = import_module(f"hil.traffic.separation.{name}").SEPARATION(keys, railway)
    return made


def control(name: str, keys: ControlKeys, railway: Railway) -> Control:
    made: Control = import_module(f"hil.traffic.control.{name}").CONTROL(keys, railway)
    return made
