"""Stored locations and their relocation (3.6.4.2).

The standard counts every distance from the last reference balise group, and subtracts from all of them
at the next. Here the scale stays and the train's position on it is corrected, which comes to the same.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Final

SAME_PLACE: Final = 0.05  # half of the language's finest resolution


class Relocated(Enum):
    """How information was last relocated, which decides how it is next (3.6.4.2.5)."""

    BY_LINKING = auto()  # or never
    FORWARDS_BY_ODOMETRY = auto()
    BACKWARDS_BY_ODOMETRY = auto()


@dataclass(eq=False, slots=True, weakref_slot=True)
class Anchor:
    """The place from which one message counted its distances."""

    origin: float
    slack: float = 0.0
    """How far relocation has moved its "max" items back, and its "min" items on."""
    relocated: Relocated = Relocated.BY_LINKING
    backwards: bool = False
    """Its distances run against the train's orientation (3.6.3.1.3.1 and 3.6.4.2.3)."""

    def at(self, distance: float) -> "Location":
        return Location(self, -distance if self.backwards else distance)


@dataclass(frozen=True, slots=True)
class Location:
    """The three location items of table 2a: each is compared with the train front of the same name."""

    anchor: Anchor
    distance: float

    @property
    def est(self) -> float:
        return self.anchor.origin + self.distance

    @property
    def max(self) -> float:
        return self.est - self.anchor.slack

    @property
    def min(self) -> float:
        return self.est + self.anchor.slack
