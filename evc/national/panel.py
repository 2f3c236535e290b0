"""What a national system shows, in terms that a display can draw without knowing the system."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto


class StmState(StrEnum):
    """SUBSET-035 8. Configuration and Data Entry are left out: a system is given its data as it is made."""

    POWER_ON = "PO"
    """Until the track circuit receiver shows life."""
    COLD_STANDBY = "CS"
    """Outside its level, and in SH and TR. It is off, and forgets all."""
    HOT_STANDBY = "HS"
    """From the announcement of its level, and in Stand By in it."""
    DATA_AVAILABLE = "DA"
    """In its level, in SN, SL and NL. Its brake demands count in SN."""
    FAILURE = "FA"


class Colour(Enum):
    WHITE = auto()
    GREEN = auto()
    YELLOW = auto()
    RED = auto()
    BLUE = auto()


@dataclass(frozen=True, slots=True)
class Lamp:
    text: str
    """Up to five characters fit."""
    colour: Colour = Colour.WHITE
    lit: bool = True


@dataclass(frozen=True, slots=True)
class Panel:
    """Every change is recorded, so what changes in each cycle belongs in a `Supervision`."""

    title: str
    lamps: tuple[Lamp, ...] = ()
    """Up to eight fit."""
    text: str = ""
    asks: str = ""
    """What `DriverAction.ACKNOWLEDGE` would do now, such as "Release the brake"."""


@dataclass(frozen=True, slots=True)
class StmStatus:
    nid_ntc: int
    name: str
    state: StmState
    trip: bool = False
    """Its National Trip Procedure is active."""
