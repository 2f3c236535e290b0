"""The line and the two trains of Liu, Ye and Whiteing, "Simulation and Control of ERTMS Level 2", section 6."""

from typing import Final

from evc.units import KMH, PERMILLE
from hil.planning.task import Course, Effort, Vehicle

STATIONS_M: Final = (0.0, 30_000.0, 60_000.0, 90_000.0)
BLOCK_M: Final = 1000.0
TRAIN_LENGTH_M: Final = 200.0
"""Their plans take the trains for points."""

# fmt: off
_LIMITS_KMH: Final = {  # Table 2, by the kilometre at which each starts
    0: 100, 1: 170, 4: 130, 6: 170, 10: 120, 11: 170, 13: 150, 15: 170, 17: 120, 18: 170, 24: 150, 26: 120, 27: 170,
    33: 120, 34: 170, 38: 120, 39: 170, 44: 120, 45: 170, 49: 120, 50: 170, 54: 120, 55: 170, 59: 140, 61: 170,
    63: 120, 64: 170, 70: 120, 71: 170, 77: 120, 78: 170, 82: 120, 83: 170, 88: 120,
}
_GRADIENTS_PERMILLE: Final = {  # Table 3
    0: -2, 2: -3, 3: 10.4, 5: 3, 7: -8, 8: 3, 9: -2, 12: -3, 14: 8.2, 16: 2, 19: -20.4, 20: -24, 21: 0, 22: -2,
    23: -3.2, 25: 0, 28: 3.3, 29: 2.8, 30: -15.6, 31: 9, 32: 0, 35: 5, 36: -2, 37: 0, 40: -2, 41: 5, 42: 3, 43: 0,
    46: 2, 47: -3, 48: 0, 51: 3.5, 52: -1.8, 53: 0, 56: -0.5, 57: 1.5, 58: -1, 60: 6, 62: 0, 65: -8, 66: -3, 67: 5,
    68: 1.4, 69: 0, 72: 15.5, 73: 24, 74: -3, 75: 10.1, 76: 2, 79: -3, 80: 3, 81: 2, 84: 20, 85: 3, 86: -18.9,
    87: 2, 89: 0,
}
# fmt: on

LINE: Final = Course(
    tuple((1000.0 * km, kmh * KMH) for km, kmh in _LIMITS_KMH.items()),
    tuple((1000.0 * km, permille * PERMILLE) for km, permille in _GRADIENTS_PERMILLE.items()),
)


def _falling(kn: float, from_kmh: float) -> Effort:
    """By 5 kN for each km/h, down to nothing."""
    return Effort(((0.0, 1000.0 * kn), (from_kmh * KMH, 1000.0 * kn), ((from_kmh + kn / 5) * KMH, 0.0)))


def _train(traction: Effort, braking: Effort) -> Vehicle:
    return Vehicle(278_000.0, 170 * KMH, traction, braking, (3947.6, 0.0, 2.2294 / KMH**2))


FAST: Final = _train(_falling(550, 90), _falling(500, 100))
SLOW: Final = _train(_falling(400, 60), _falling(350, 80))

TRAIN_DATA: Final = {
    "length_m": TRAIN_LENGTH_M,
    "max_speed_kmh": 170,
    "brake_position": "passenger_p",
    "rotating_mass_percent": 0,
    "emergency_decel_mps2": 1.1,
    "service_decel_mps2": 0.9,
    "kdry_rst": 0.9,
    "kwet_rst": 1.0,
    "emergency_build_up_s": 2,
    "emergency_react_s": 1,
    "service_build_up_s": 2,
    "service_react_s": 1,
    "service_brake_interface": True,
}
"""Keys of `[train]` for both. The paper has no braking model for supervision, so the brakes are ours."""
