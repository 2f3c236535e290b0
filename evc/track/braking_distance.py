"""The speed restriction that ensures a permitted braking distance (3.11.11)."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from math import inf
from typing import Final

from evc import language
from evc.function import Receivers
from evc.message import Message
from evc.modes.deletion import Stored
from evc.modes.mode import modes
from evc.national_values import NationalValues
from evc.ports import SpecialBrakes
from evc.state import State
from evc.steps import Steps
from evc.supervision.brakes import guaranteed_brakes
from evc.supervision.curves import ceiling_limits, speed_accuracy
from evc.track.area import Area, AreaProfile, replaced
from evc.track.mrsp import Restriction
from evc.train_data import TrainData
from evc.units import GRAVITY, KMH

_MODES: Final = modes("FS AD LS OS")  # 4.5.2
_T41: Final = 1.0  # SUBSET-041 5.2.1.1
_M_ROTATING_MIN, _M_ROTATING_MAX = 2.0, 15.0  # A.3.1
_SPEEDS: Final = [kmh * KMH for kmh in range(5, 585, 5)]  # with dV_ebi, up to 600 km/h


@dataclass(frozen=True, slots=True)
class _Element(Area):
    distance: float
    gradient: float
    service_brake: bool


class PermittedBrakingDistance(AreaProfile[_Element]):
    deleted_with = Stored.AUTHORITY

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._speed = lru_cache(maxsize=64)(pbd_speed)  # 3.11.11.3: only when an input changes

    def receivers(self) -> Receivers:
        return {language.PermittedBrakingDistances: self._store}

    def restrictions(self) -> Iterator[Restriction]:
        state = self._state
        for element in self._areas if state.mode in _MODES else ():
            asked = element.distance, element.gradient, element.service_brake
            speed = self._speed(state.train, state.national, state.status.special_brakes, *asked)
            yield Restriction(element.start.max, element.end.min, speed)

    def _store(self, packet: language.PermittedBrakingDistances, message: Message) -> None:
        at = message.anchor.at
        new = [_Element(at(a.start), at(a.end), a.distance, a.gradient, a.service_brake) for a in packet.areas]
        self._areas = replaced(self._areas, new, message.anchor, packet.resume_from)
        self._state.route_changed = True


def pbd_speed(
    train: TrainData, national: NationalValues, in_use: SpecialBrakes, d_pbd: float, gradient: float, service: bool
) -> float:
    """V_PBD: the highest multiple of 5 km/h from which the train stops in time, or 0 (3.11.11.6 to 3.11.11.9)."""
    brakes = guaranteed_brakes(train, national, in_use)
    worst = _M_ROTATING_MAX if gradient > 0 else _M_ROTATING_MIN  # 3.13.4.3
    a_gradient = GRAVITY * gradient / (1 + (worst if train.m_rotating_nom is None else train.m_rotating_nom) / 100)
    t_run_on = max(train.t_traction_cut_off, brakes.t_emergency.equivalent)  # T_traction + T_berem
    commands_service = service and train.service_brake_interface and national.q_nvsbtsmperm  # 3.13.9.3.3.5
    t_bs = brakes.t_service.equivalent if commands_service else 0.0

    def overruns(v_pbd: float) -> bool:
        limits = ceiling_limits(v_pbd)
        v = limits.sbi if service else limits.ebi
        v_safe = v if national.q_nvinhsmicperm else v + speed_accuracy(v)
        needed = v_safe * (_T41 + t_run_on) + v * t_bs + _stopping_distance(v_safe, brakes.a_emergency, a_gradient)
        if service:
            needed = max(needed, v * (_T41 + t_bs) + _stopping_distance(v, brakes.a_service, a_gradient))
        return train.antenna_to_front + needed > d_pbd

    first_too_fast = bisect_left(_SPEEDS, True, key=overruns)
    return _SPEEDS[first_too_fast - 1] if first_too_fast else 0.0


def _stopping_distance(speed: float, deceleration: Steps, a_gradient: float) -> float:
    distance = 0.0
    for lower, a_brake in reversed(deceleration):
        if speed > lower:
            if a_brake + a_gradient <= 0:
                return inf
            distance += (speed**2 - lower**2) / (2 * (a_brake + a_gradient))
            speed = lower
    return distance
