"""What the trackside knows and says. None of it is a true position. Places are along the line, in SI units."""

from collections import deque
from dataclasses import dataclass, field
from math import inf
from typing import Self

from evc.language import Packet, PositionReport
from evc.units import KMH
from hil.scenario.track import Signal
from hil.trackside.rbc.survey import Fix
from hil.traffic.plan import Entry, Station


@dataclass(frozen=True, slots=True)
class Authority:
    """By radio, an end of authority is sent at least 10 m before its SvL."""

    end: float
    svl: float | None = None
    """None: at the end."""
    speed: float = 0.0
    """Above 0 the end is a limit of authority, which has no SvL."""
    release_speed: float | None = None
    """None: calculated on board."""
    packets: tuple[Packet, ...] = ()
    """Sent with it by radio."""

    @classmethod
    def up_to(cls, signal: Signal) -> Self:
        release = None if signal.release_speed_kmh is None else signal.release_speed_kmh * KMH
        return cls(signal.at_m, signal.svl_m, release_speed=release)

    @property
    def farthest(self) -> float:
        return self.end if self.svl is None else self.svl


@dataclass(frozen=True, slots=True)
class Report:
    fix: Fix
    position: PositionReport


@dataclass(slots=True, eq=False)
class Section:
    """Of train detection. Axle counters and the train describer also tell which trains are in it."""

    start: float
    end: float
    index: int
    """Along the line. The tracks of a station share one."""
    track: int = 0
    """0 is the main line, and the loops count from 1."""
    signal: Signal | None = None
    """The one whose SvL is its end."""
    trains: list["Known"] = field(default_factory=list, repr=False)
    """The foremost first."""

    @property
    def occupied(self) -> bool:
        return bool(self.trains)


@dataclass(slots=True, eq=False)
class Known:
    """A train."""

    name: str
    number: int
    length: float
    has_radio: bool
    entry: Entry
    authority: Authority
    """The last that was given. At first it ends just ahead."""
    calls_at: set[Station]
    """Where it has yet to be ready to depart."""
    sections: deque[Section] = field(default_factory=deque)
    """In which it is detected, the rearmost first."""
    report: Report | None = None
    """The newest that could be placed on the line."""
    promised: float = -inf
    """The farthest place that any authority has given it."""
    due_s: float = inf
    """Its turn to leave a station with loops."""
