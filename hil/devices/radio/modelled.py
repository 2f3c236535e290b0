"""What the models of real bearers share: the train they follow, the order of messages, and the faults on top.

A new model says only how long a packet takes. It also needs a table in `hil.scenario.bearer`, and a line in `networks`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from math import expm1, log1p
from random import Random
from typing import Protocol

from drivers.radio.connection import T_ESTAB_S
from hil.devices.radio.bearer import BearerConditions, Crossing, Direction, struck


class Vehicle(Protocol):
    """The truth about a train. The air knows it, though nobody else does."""

    @property
    def front(self) -> float: ...

    @property
    def velocity(self) -> float: ...

    @property
    def length(self) -> float: ...


class ModelledBearer(ABC):
    """A `Bearer` that keeps its messages in order. Only a fault reorders them."""

    def __init__(self, train: Vehicle, seed: str) -> None:
        self.conditions = BearerConditions()
        self.line_time: Callable[[float], float] = lambda now: now
        """From the clock of this train's wiring to one that all the trains share."""
        self._train = train
        self._random = {direction: Random(f"{seed} {direction.name}") for direction in Direction}
        self._fault_random = {direction: Random(f"{seed} {direction.name} faults") for direction in Direction}
        self._last_lands_s = dict.fromkeys(Direction, 0.0)

    @abstractmethod
    def _signalling_s(self, now: float, direction: Direction) -> float:
        """Set-up and release are repeated until they get through. Infinite if they cannot."""

    @abstractmethod
    def _crossing(self, now: float, direction: Direction, message_bytes: int) -> Crossing | None:
        """None if the message is lost."""

    def signalling_s(self, now: float, direction: Direction) -> float:
        # By then the call has been given up.
        return min(self._signalling_s(self.line_time(now), direction), T_ESTAB_S) + (self.conditions.delay_s or 0.0)

    def crossings(self, now: float, direction: Direction, message_bytes: int) -> tuple[Crossing, ...]:
        now = self.line_time(now)
        if (crossing := self._crossing(now, direction, message_bytes)) is None:
            return ()
        lands_s = self._last_lands_s[direction] = max(self._last_lands_s[direction], now + crossing.takes_s)
        delayed = replace(crossing, takes_s=lands_s - now + (self.conditions.delay_s or 0.0))
        return struck(delayed, self.conditions, self._fault_random[direction])


def share_spoilt(bit_error_rate: float, bits: int) -> float:
    """Of the messages of that length, if each bit fails independently."""
    return -expm1(bits * log1p(-bit_error_rate))
