"""For those who write: the writers never round, since only their caller knows which side is safe."""

from math import ceil, floor
from typing import Final

from evc.language.coding import NOISE
from evc.units import KMH

SPEED_STEP: Final = 5 * KMH

_TICKS: Final = 2**32 - 1  # the last is "unknown"


def round_down(value: float, step: float) -> float:
    return _multiple(floor(value / step + NOISE), step)


def round_up(value: float, step: float) -> float:
    return _multiple(ceil(value / step - NOISE), step)


def time_stamp(now: float) -> float:
    """T_TRAIN for a clock in seconds, exactly as it is read back: whole 10 ms, which wrap after 497 days."""
    return floor(now * 100 + NOISE) % _TICKS / 100


def _multiple(count: int, step: float) -> float:
    """The very number that a reader gives for it."""
    return count * 5 * KMH if step == SPEED_STEP else round(count * step, 12)
