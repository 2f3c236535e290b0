"""Traction and running resistance, as accelerations."""

from bisect import bisect_right
from typing import Final

from evc.units import GRAVITY, KMH
from hil.scenario.train import TrainSection

# Round figures for a train that gives none of its own: tonnes a metre, m/s² at the start, and kW a tonne.
_PASSENGER: Final = (2.0, 0.8, 15.0)
_FREIGHT: Final = (2.5, 0.45, 4.5)
_ROTATING_MASS_PERCENT: Final = 6.0


class Traction:
    def __init__(self, train: TrainSection) -> None:
        tonnes_a_metre, start, kw_a_tonne = _PASSENGER if train.brake_position == "passenger_p" else _FREIGHT
        tonnes = train.mass_t or tonnes_a_metre * train.length_m
        rotating = _ROTATING_MASS_PERCENT if train.rotating_mass_percent is None else train.rotating_mass_percent
        self.mass = tonnes * 1000
        self.inertia = inertia = tonnes * 1000 * (1 + rotating / 100)
        self.gravity = GRAVITY / (1 + rotating / 100)
        """The acceleration for each unit of slope."""

        rows = train.traction_kn or ((0.0, start * inertia / 1000),)
        self.speeds = [kmh * KMH for kmh, _ in rows]
        self.efforts = [kn * 1000 / inertia for _, kn in rows]
        if train.power_kw or train.traction_kn:
            self.power = (train.power_kw or float("inf")) * 1000 / inertia
        else:
            self.power = kw_a_tonne * max(1.0, train.max_speed_kmh / 200) * tonnes * 1000 / inertia

        def given(value: float | None, default: float) -> float:
            return (default if value is None else value) / inertia

        self.davis = (
            given(train.davis_a_n, 10 * tonnes),
            given(train.davis_b_n_per_kmh, 0.05 * tonnes) / KMH,
            given(train.davis_c_n_per_kmh2, 0.0012 * tonnes) / KMH**2,
        )

    def greatest(self, speed: float) -> float:
        """The table is read with straight lines between its points."""
        index = bisect_right(self.speeds, speed)
        effort = self.efforts[index - 1]
        if index < len(self.speeds):
            share = (speed - self.speeds[index - 1]) / (self.speeds[index] - self.speeds[index - 1])
            effort += share * (self.efforts[index] - effort)
        return effort if effort * speed <= self.power else self.power / speed

    def resistance(self, speed: float) -> float:
        a, b, c = self.davis
        return a + (b + c * speed) * speed
