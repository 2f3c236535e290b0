"""The odometer's message. Values are rounded to the nearest unit, and errors up.

The acceleration has no error of its own, so it is rounded towards faster running. Over a slow brake's build-up, half a
unit too little would move the EBI tens of metres on.
"""

from math import ceil
from struct import Struct
from typing import Final

from drivers.frames import Message, Stream
from evc.ports import Odometry

MEASUREMENT: Final = Message((0x121, 0x122, 0x123))
STREAM: Final = Stream("odometry", 0x120, (MEASUREMENT,))

DISTANCE_M: Final = 1e-4
TIME_S: Final = 1e-3
SPEED_MPS: Final = 0.01
ACCELERATION_MPS2: Final = 0.01
WRAP: Final = 1 << 32
NO_MEASUREMENT: Final = 0xFFF
"""In place of the speed error."""

# Distance, age | distance error, time error | speed, then speed error and acceleration in 12 bits each.
_LAYOUT: Final = Struct("<IBIBhHB")


def encode(now: float, measurement: Odometry) -> bytes:
    """A measurement that does not fit is sent as no measurement, never as a better one."""
    age = round((now - measurement.time_s) / TIME_S)
    time_error = ceil(measurement.time_error_s / TIME_S)
    speed = round(measurement.speed_mps / SPEED_MPS)
    speed_error = ceil(measurement.speed_error_mps / SPEED_MPS)
    way = -1 if measurement.speed_mps < 0 else 1
    acceleration = way * ceil(way * measurement.acceleration_mps2 / ACCELERATION_MPS2 - 1e-9)
    if not -0x800 <= acceleration <= 0x7FF:
        acceleration = 0x7FF if acceleration > 0 else -0x800
    if not (0 <= age <= 0xFF and 0 <= time_error <= 0xFF and abs(speed) <= 0x7FFF and 0 <= speed_error < 0xFFF):
        age, time_error, speed, speed_error = 0, 0, 0, NO_MEASUREMENT
    return _LAYOUT.pack(
        round(measurement.distance_m / DISTANCE_M) % WRAP,
        age,
        ceil(measurement.distance_error_m / DISTANCE_M) % WRAP,
        time_error,
        speed,
        speed_error | (acceleration & 0xF) << 12,
        acceleration >> 4 & 0xFF,
    )


def decode(payload: bytes) -> tuple[int, int, int, int, int, int, int]:
    """Distance, age, distance error, time error, speed, speed error and acceleration, in the wire's units."""
    distance, age, distance_error, time_error, speed, low, high = _LAYOUT.unpack(payload)
    acceleration = ((high << 4 | low >> 12) ^ 0x800) - 0x800
    return distance, age, distance_error, time_error, speed, low & 0xFFF, acceleration
