"""ATB Eerste Generatie, the Dutch cab signal: five speed steps, and a check that the driver brakes."""

from functools import cache
from math import inf
from typing import Final

from evc.driver import DriverAction
from evc.national.interface import Cycle, Fitting, Verdict
from evc.national.panel import Colour, Lamp, Panel
from evc.national.steady import Steady
from evc.national_values import NationalValues
from evc.ports import TrackCode
from evc.supervision.brakes import guaranteed_brakes
from evc.supervision.curves import Limits
from evc.supervision.monitor import Monitoring, Status, Supervision
from evc.train_data import TrainData
from evc.units import KMH

CARRIER_HZ: Final = 75.0
PULSES_A_MINUTE: Final = {140: 96, 130: 120, 80: 180, 60: 220}
"""By the step in km/h."""
WITHOUT_CODE_KMH: Final = 40
STEPS_KMH: Final = (WITHOUT_CODE_KMH, *sorted(PULSES_A_MINUTE))
MARGIN: Final = 5 * KMH
REACTION_S: Final = 3.0
TAKES_S, LASTS_S = 1.0, 1.5
"""For a code to count, and for it to be missed."""

_TOLERANCE: Final = 0.04  # of a frequency
_CRITERION_KPA: Final = 20.0  # the fall in the brake pipe that shows that the driver brakes
_RUNNING_KPA, _FULL_SERVICE_KPA = 500.0, 150.0


def code_of(step_kmh: int) -> TrackCode | None:
    pulses = PULSES_A_MINUTE.get(step_kmh)
    return TrackCode(CARRIER_HZ, pulses / 60) if pulses else None


def step_of(code: TrackCode | None) -> int | None:
    if code is None or abs(code.carrier_hz / CARRIER_HZ - 1) > _TOLERANCE:
        return None
    heard = 60 * code.modulation_hz
    return next((step for step, pulses in PULSES_A_MINUTE.items() if abs(heard / pulses - 1) <= _TOLERANCE), None)


def time_to_brake_s(train: TrainData) -> float:
    """The driver's reaction, and what the pipe of this train then needs to show a full application."""
    build_up = guaranteed_brakes(train, NationalValues()).t_service
    rise = 2 * (build_up.equivalent - build_up.react)
    return REACTION_S + build_up.react + rise * _CRITERION_KPA / _FULL_SERVICE_KPA


class Atb:
    def __init__(self, fitting: Fitting) -> None:
        self._decoder: Steady[int] = Steady(TAKES_S, LASTS_S)
        self._train: TrainData | None = None
        self._step: int | None = None
        self._time_to_brake = 0.0
        self._unbraked_s = 0.0
        self._now = inf
        self._trip = ""

    def step(self, cycle: Cycle) -> Verdict:
        if cycle.train is not self._train:
            self._train, self._time_to_brake = cycle.train, time_to_brake_s(cycle.train)
        step = self._decoder.hear(cycle.now, step_of(cycle.code)) or WITHOUT_CODE_KMH
        notes: tuple[str, ...] = (f"the cab signal shows {step} km/h",) if step != self._step else ()
        passed, self._now, self._step = max(cycle.now - self._now, 0.0), cycle.now, step

        speed, limit = cycle.motion.v_est, min(step * KMH, cycle.train.v_max)
        too_fast = cycle.active and speed > limit + MARGIN
        braking = cycle.status.brake_pipe_kpa <= _RUNNING_KPA - _CRITERION_KPA
        # It adds up until the speed is down, so dabs at the brake do not buy time.
        self._unbraked_s = self._unbraked_s + passed * (not braking) if too_fast else 0.0
        if self._trip and speed == 0 and DriverAction.ACKNOWLEDGE in cycle.driver:
            self._trip, notes = "", (*notes, "the driver has released the brake")
        elif not self._trip and self._unbraked_s > self._time_to_brake:
            what = f"{speed / KMH:.1f} km/h is above the cab signal's {limit / KMH:.0f} km/h"
            self._trip = f"{what}, and the driver has not braked for {self._time_to_brake:.1f} s"

        rings = too_fast and not braking and not self._trip
        status = Status.OVERSPEED if speed > limit else Status.NORMAL
        status = Status.INTERVENTION if self._trip else Status.WARNING if rings else status
        tripped, limits = bool(self._trip), Limits(limit, limit, *[limit + MARGIN] * 3)
        return Verdict(
            _panel(step, too_fast, tripped, tripped and speed == 0),
            Supervision(Monitoring.CSM, status, False, False, False, tripped, limits, limit, 0.0, 0.0, None, None),
            warning=f"brake from {speed / KMH:.1f} km/h to {limit / KMH:.0f} km/h" if rings else "",
            emergency_brake=self._trip,
            trip=tripped,
            notes=notes,
            border_speed=STEPS_KMH[-1] * KMH,
        )


@cache
def _panel(step: int, too_fast: bool, tripped: bool, may_release: bool) -> Panel:
    lamps = [Lamp(str(kmh), Colour.GREEN if kmh == STEPS_KMH[-1] else Colour.YELLOW, kmh == step) for kmh in STEPS_KMH]
    lamps += [Lamp("BRAKE", Colour.WHITE, too_fast and not tripped), Lamp("ATB", Colour.RED, tripped)]
    text = "Emergency brake" if tripped else f"Brake to {step} km/h" if too_fast else ""
    return Panel("ATB", tuple(lamps), text, "Release the brake" if may_release else "")
