"""The first place ahead of a train that it must not pass: Lindqvist 2.4, and Braban's target point (3.2).

In his terms, a train is a dynamic and immutable conflict point. Points, a signal at stop and a closed zone are static
and mutable, and the buffer stop is static and immutable.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from math import floor

from hil.scenario.cbtc import CbtcKeys
from hil.traffic.knowledge import Section
from hil.traffic.separation.cbtc.zones import Footprint, State, Zones


class Conflict(StrEnum):
    TRAIN = "the rear of the train ahead"
    VIRTUAL_BLOCK = "an occupied virtual block"
    SILENT_TRAIN = "the track circuit of a train that has fallen silent"
    UNEQUIPPED_TRAIN = "the track circuit of a train that does not report"
    CLOSED_ZONE = "the border of a zone that is out of service"
    ROUTE = "points that are not locked, or a signal at stop"
    BUFFER_STOP = "the end of the line"


@dataclass(frozen=True, slots=True)
class ConflictPoint:
    place: float
    kind: Conflict


def first_conflict(
    own: Footprint, way: Iterable[Section], zones: Zones, keys: CbtcKeys, time: float
) -> ConflictPoint | None:
    """Beyond its `own` footprint. Of a track circuit it asks only whether it is occupied.

    No train on signals enters an occupied circuit, and no footprint one that such a train occupies. So a circuit with
    a footprint on it hides no train without one.
    """
    for circuit in way:
        if circuit.end <= own.end:
            continue
        if zones.of[circuit].state is not State.OPEN:
            return ConflictPoint(circuit.start, Conflict.CLOSED_ZONE)
        if ahead := [other for other in zones.footprints_on(circuit) if other.end > own.end]:
            return _behind(min(ahead, key=lambda other: other.rear), circuit, keys, time)
        if circuit.occupied and circuit not in own.circuits:
            return ConflictPoint(circuit.start, Conflict.UNEQUIPPED_TRAIN)
    return None


def _behind(leader: Footprint, circuit: Section, keys: CbtcKeys, time: float) -> ConflictPoint:
    if time - leader.reported_at > keys.silence_s:
        return ConflictPoint(circuit.start, Conflict.SILENT_TRAIN)
    rear = max(leader.rear, circuit.start) - keys.buffer_m
    if (block := keys.virtual_block_m) is None:
        return ConflictPoint(rear, Conflict.TRAIN)
    return ConflictPoint(floor(rear / block) * block, Conflict.VIRTUAL_BLOCK)
