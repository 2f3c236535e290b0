"""The odometry port: unwraps the odometer's counts, and carries the distance across its restarts.

It adds the wire's rounding to the errors, but not at a standstill: a creep of under 0.2 mm is accounted for when a
total next changes. After a restart or a very long gap the totals cannot be compared, so the speeds stand in.
"""

from typing import Final

from drivers.frames import Arrival, Listener
from drivers.kinds import DriverKind
from drivers.odometry.reckoning import reckon
from drivers.odometry.wire import (
    ACCELERATION_MPS2,
    DISTANCE_M,
    NO_MEASUREMENT,
    SPEED_MPS,
    STREAM,
    TIME_S,
    WRAP,
    decode,
)
from drivers.transport.can_link import CanLink
from drivers.transport.link import Link
from drivers.transport.serial_link import SerialLink
from evc.ports import Odometry

_HALF_WRAP: Final = WRAP // 2
_LONGEST_GAP_S: Final = 1200.0  # at 600 km/h the count goes half way round in 1288 s
_MAX_ACCELERATION_MPS2: Final = 5.0  # more than any train's, speeding up or braking


class OdometryDriver(Listener):
    """An `OdometryPort` for an odometer that speaks docs/wire-formats.md."""

    def __init__(self, link: Link) -> None:
        super().__init__(link, STREAM)
        self._newest: Odometry | None = None
        self._restarts = self._distance = self._error = 0  # as last heard

    def read(self, now: float) -> Odometry | None:
        for arrival in self._receiver.receive(now):
            self._take(arrival)
        return self._newest

    def _take(self, arrival: Arrival) -> None:
        _, payload, restarts, earliest_s, latest_s = arrival
        distance, age, error, time_error, speed, speed_error, acceleration = decode(payload)
        if speed_error == NO_MEASUREMENT:
            self._receiver.inbox.complain("the odometer has no measurement")
            return
        time_s = (earliest_s + latest_s) / 2 - age * TIME_S
        time_error_s = (latest_s - earliest_s) / 2 + (time_error + 0.5) * TIME_S
        speed_mps = speed * SPEED_MPS
        speed_error_mps = (speed_error + 0.5) * SPEED_MPS

        last = self._newest
        if last is None:
            distance_m, error_m = _shortest_way(distance) * DISTANCE_M, error * DISTANCE_M
        elif restarts == self._restarts and latest_s - last.time_s + last.time_error_s < _LONGEST_GAP_S:
            step, growth = _shortest_way(distance - self._distance), (error - self._error) % WRAP
            if step or growth or speed:
                growth += 2  # each of the two differences may be a unit out, by rounding
            distance_m = last.distance_m + step * DISTANCE_M
            error_m = last.distance_error_m + growth * DISTANCE_M
        else:
            distance_m, error_m = reckon(last, time_s, time_error_s, speed_mps, speed_error_mps, _MAX_ACCELERATION_MPS2)

        self._restarts, self._distance, self._error = restarts, distance, error
        self._newest = Odometry(
            time_s,
            time_error_s,
            distance_m,
            error_m,
            speed_mps,
            speed_error_mps,
            acceleration * ACCELERATION_MPS2,
        )


def _shortest_way(difference: int) -> int:
    return (difference + _HALF_WRAP) % WRAP - _HALF_WRAP


ON_CAN: Final = DriverKind(CanLink, lambda link, _: OdometryDriver(link))
ON_SERIAL: Final = DriverKind(SerialLink, lambda link, _: OdometryDriver(link))
