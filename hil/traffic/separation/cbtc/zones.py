"""The zone controllers' map of the trains, and how a zone that has lost it gets it back.

A zone has the circuits whose signal stands in its RBC's area or on its far border. A report moves a footprint's rear
on, and so does a circuit that becomes vacant. A zone that fails loses each footprint that no neighbour holds.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from evc.ports import Peer
from hil.scenario.cbtc import CbtcKeys
from hil.traffic.knowledge import Known, Section
from hil.traffic.railway import Railway


class State(Enum):
    OPEN = auto()
    DOWN = auto()
    STARTING = auto()
    """It hears and speaks, but does not yet know where every train is, and so extends no authority."""


@dataclass(slots=True, eq=False)
class Zone:
    peer: Peer
    circuits: list[Section] = field(default_factory=list)
    state: State = State.OPEN
    unswept: list[Section] = field(default_factory=list)
    """While it is starting, the circuits that may still hold a train which it has lost."""

    def __str__(self) -> str:
        return f"zone {self.peer.nid}"


@dataclass(slots=True, eq=False)
class Footprint:
    """Wherever an equipped train may be: from its last confirmed rear to the end of what it was given."""

    rear: float
    end: float
    circuits: list[Section]
    reported_at: float

    def leave_behind(self, place: float) -> None:
        self.rear = max(self.rear, place)
        while len(self.circuits) > 1 and self.circuits[0].end <= self.rear:
            del self.circuits[0]


class Zones:
    """A footprint is known to each zone that it touches. That is the handover, and why it outlives one of two."""

    def __init__(self, keys: CbtcKeys, railway: Railway) -> None:
        regions = railway.scenario.track.regions()
        self.all = [Zone(region.peer) for region in regions]
        self.footprints: dict[Known, Footprint] = {}
        self.of: dict[Section, Zone] = {}
        self._keys, self._railway = keys, railway
        for circuit in railway.sections:
            place = circuit.signal.at_m if circuit.signal else circuit.end
            zone = self.of[circuit] = self.all[bisect_left(regions, place, key=lambda region: region.start) - 1]
            zone.circuits.append(circuit)
        self.advance(0.0, lambda train: False)

    def is_up(self, peer: Peer, time: float) -> bool:
        return not any(failure.holds(peer.nid, time) for failure in self._keys.failure)

    def footprints_on(self, circuit: Section) -> Iterator[Footprint]:
        return (footprint for footprint in self.footprints.values() if circuit in footprint.circuits)

    def acquire(self, train: Known, rear: float, time: float) -> None:
        end = train.authority.farthest
        circuits = [c for c in self._railway.path(train) if c.start < end or c in train.sections]
        self.footprints[train] = Footprint(max(rear, circuits[0].start), end, circuits, time)

    def is_called(self, train: Known) -> bool:
        """A zone that is starting has its identity from the registry."""
        return self._keys.registry and any(self.of[circuit].state is State.STARTING for circuit in train.sections)

    def advance(self, time: float, runs_on_signals: Callable[[Known], bool]) -> None:
        rear_is_open = True
        for zone in self.all:
            if not self.is_up(zone.peer, time):
                self._become(zone, State.DOWN, "has failed")
            elif zone.state is State.DOWN or (zone.state is State.STARTING and not rear_is_open):
                # A train that the zone in rear has lost may yet run in under its old authority.
                self._become(zone, State.STARTING, "has restarted, without its map of the trains")
                zone.unswept = list(zone.circuits)
            elif zone.state is State.STARTING and self._knows_its_trains(zone, runs_on_signals):
                self._become(zone, State.OPEN, "knows where every train is, and gives authorities again")
            rear_is_open = zone.state is State.OPEN
        for train, footprint in list(self.footprints.items()):
            while len(footprint.circuits) > 1 and not footprint.circuits[0].occupied:
                footprint.leave_behind(footprint.circuits[0].end)
            if all(self.of[circuit].state is State.DOWN for circuit in footprint.circuits):
                del self.footprints[train]

    def _knows_its_trains(self, zone: Zone, runs_on_signals: Callable[[Known], bool]) -> bool:
        """Lindqvist 3.5: each train of the registry has answered. Without one, each has been driven out."""
        if self._keys.registry:
            registered = (train for circuit in zone.circuits for train in circuit.trains)
            return all(train in self.footprints or runs_on_signals(train) for train in registered)
        rearmost = min((circuit.index for circuit in zone.unswept if circuit.occupied), default=None)
        zone.unswept = [] if rearmost is None else [circuit for circuit in zone.unswept if circuit.index >= rearmost]
        return not zone.unswept

    def _become(self, zone: Zone, state: State, news: str) -> None:
        if zone.state is not state:
            zone.state = state
            for train in self._railway.trains:
                self._railway.note(train, "zone", f"{zone} {news}")
