"""The codes of a ZPW-2000 track circuit, and the cab signal that shows them."""

from enum import Enum
from functools import cache
from typing import Final, NamedTuple

from evc.national.panel import Colour, Lamp, Panel
from evc.national.steady import Steady
from evc.ports import TrackCode

CARRIERS_HZ: Final = (1700.0, 2300.0)
"""Those of one track. They alternate from block to block."""
TAKES_S, LASTS_S = 0.8, 2.5
"""For a code to count, and for it to be missed."""

_CARRIER_TOLERANCE_HZ, _CODE_TOLERANCE_HZ = 15.0, 0.2


class Code(Enum):
    """By its low frequency in Hz. The letters are the cab signal's colours: L is green, U yellow and H red."""

    H = 29.0
    HU = 26.8
    U = 16.9
    LU = 13.6
    L = 11.4
    L2 = 12.5
    L3 = 10.3
    L4 = 23.5
    L5 = 21.3


BY_FREE_BLOCKS: Final = (Code.HU, Code.U, Code.LU, Code.L, Code.L2, Code.L3, Code.L4, Code.L5)
"""Beyond the next signal. H is for a train that has passed a signal at stop."""


class Heard(NamedTuple):
    carrier: int
    """Its index in `CARRIERS_HZ`."""
    code: Code

    def in_the_rails(self) -> TrackCode:
        return TrackCode(CARRIERS_HZ[self.carrier], self.code.value)


def decode(signal: TrackCode | None) -> Heard | None:
    if signal is None:
        return None
    carrier = next(
        (n for n, hz in enumerate(CARRIERS_HZ) if abs(signal.carrier_hz - hz) <= _CARRIER_TOLERANCE_HZ), None
    )
    code = next((code for code in Code if abs(signal.modulation_hz - code.value) <= _CODE_TOLERANCE_HZ), None)
    return None if carrier is None or code is None else Heard(carrier, code)


class CabSignal:
    def __init__(self) -> None:
        self._steady: Steady[Heard] = Steady(TAKES_S, LASTS_S)
        self.code: Code | None = None

    def hear(self, now: float, heard: Heard | None) -> bool:
        """Whether what is heard counts. Otherwise `code` is an earlier one, or none."""
        counts = self._steady.hear(now, heard)
        self.code = counts.code if counts else None
        return counts is not None and counts == heard


_COLOURS: Final = {"L": Colour.GREEN, "U": Colour.YELLOW, "H": Colour.RED}


@cache
def panel(title: str, code: Code | None, text: str = "", asks: str = "") -> Panel:
    """LU and HU are lamps of two colours."""
    if code is None:
        return Panel(title, (Lamp("-"),), text or "No code", asks)
    halves = tuple(code.name) if code.name.isalpha() else (code.name,)
    return Panel(title, tuple(Lamp(half, _COLOURS[half[0]]) for half in halves), text or _meaning(code), asks)


def _meaning(code: Code) -> str:
    if code is Code.H:
        return "Signal passed at stop"
    free = BY_FREE_BLOCKS.index(code)
    return "Stop at the next signal" if free == 0 else "1 block free" if free == 1 else f"{free} blocks free"
