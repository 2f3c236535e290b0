"""Odometry from a rotary encoder of the CANopen profile CiA 406."""

from dataclasses import dataclass
from math import pi
from typing import Final

from drivers.canopen import protocol as co
from drivers.canopen.node import Node
from drivers.canopen.sdo import Dialogue, Request, UnfitError, expect, optional, read_layout, write_and_read_back
from drivers.canopen.wheel import Scale, Wheel
from drivers.kinds import DriverKind
from drivers.ranges import check_ranges
from drivers.transport.can_link import CanLink
from evc.ports import Odometry

_FULL_RANGE: Final = 1 << 32


@dataclass(frozen=True, slots=True)
class EncoderSettings:
    node: int
    wheel_diameter_m: float
    reversed: bool = False
    """The count falls when the train moves towards cab A."""
    accuracy_percent: float = 2.0
    max_acceleration_mps2: float = 3.0
    """The error of the speed is sure to be bounded only up to this."""
    period_ms: int = 10

    def __post_init__(self) -> None:
        co.check_node("node", self.node)
        check_ranges(self, wheel_diameter_m=(0.01, 10), period_ms=(5, 50))
        check_ranges(self, accuracy_percent=(0, 50), max_acceleration_mps2=(0.1, 1000))


class CanopenEncoder(Node):
    """An `OdometryPort`."""

    _PROFILE = co.ENCODER_PROFILE
    _CHECK_PAUSE_S = 0.1

    def __init__(self, link: CanLink, settings: EncoderSettings) -> None:
        super().__init__(link, settings.node, "odometry")
        self._settings = settings
        self._wheel = Wheel(settings.period_ms / 1000, settings.accuracy_percent / 100, settings.max_acceleration_mps2)
        self._offset = self._wrap = 0
        self._counts: list[int] = []
        self._window = (0.0, 0.0)

    def read(self, now: float) -> Odometry | None:
        self._poll(now)
        if self._counts:
            if not self._wheel.take(self._counts, *self._window):
                self._complain("has jumped to another position")
            self._counts.clear()
        return self._wheel.newest

    def _set_up(self) -> Dialogue[None]:
        yield from self._check_alarms()
        steps, self._wrap = yield from self._read_resolution()
        if steps < 1 or self._wrap < 4:
            raise UnfitError(f"has {steps} steps a turn and a range of {self._wrap}. Restore the node's defaults")
        self._tpdo = yield from read_layout(co.TRANSMITTED)
        self._offset = self._tpdo.offset(co.POSITION)
        yield from optional(Request(co.EVENT_TIMER, self._settings.period_ms))  # on most, 6200h under another name
        yield from write_and_read_back(co.CYCLIC_TIMER, self._settings.period_ms)
        self._wheel.resume(Scale(pi * self._settings.wheel_diameter_m / steps, self._wrap))

    def _read_resolution(self) -> Dialogue[tuple[int, int]]:
        """Steps in a turn, and in the whole range. 6001h and 6002h have no effect while scaling is off."""
        if not ((yield from optional(Request(co.OPERATING_PARAMETERS))) or 0) & co.SCALING_ON:
            steps = yield from optional(Request(co.PHYSICAL_STEPS_PER_TURN))
            turns = yield from optional(Request(co.PHYSICAL_TURNS))
            if steps and turns:
                return steps, min(steps * turns, _FULL_RANGE)
        return (yield Request(co.STEPS_PER_TURN)), (yield Request(co.TOTAL_RANGE)) or _FULL_RANGE

    def _check(self) -> Dialogue[None]:
        yield from self._check_alarms()
        yield from expect(co.CYCLIC_TIMER, self._settings.period_ms)

    def _check_alarms(self) -> Dialogue[None]:
        if alarms := (yield from optional(Request(co.ALARMS))):
            raise UnfitError(f"has alarm {alarms:04X}h in {co.ALARMS}, so its position cannot be trusted")

    def _take_pdo(self, value: int, earliest_s: float, latest_s: float) -> None:
        count = (value >> self._offset) % _FULL_RANGE
        if count > self._wrap:  # some give their highest count for the range
            self._complain("sent a position outside its range")
        else:
            self._counts.append(-count if self._settings.reversed else count)
            self._window = earliest_s, latest_s

    def _lost(self) -> None:
        self._counts.clear()


KIND: Final = DriverKind(CanLink, CanopenEncoder, EncoderSettings, must_send=True)
