"""B. Friman, "An algorithm for braking curve calculations in ERTMS train protection systems".

Targets and gradients are merged into one table, which is worked backwards with a deceleration for each band of speed.
The SBI is given whether or not the train has a service brake interface. The speed margins and release speeds of his
section 4.3 are left out, since they cut a curve off and do not move it.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import inf, sqrt
from typing import Final, NamedTuple

from evc.steps import Steps
from evc.supervision.brakes import guaranteed_brakes
from evc.units import KMH, PERMILLE
from hil.scenario.braking_case import BrakingCase, Slope
from hil.scenario.section import Mistake
from hil.scenario.train import slippery_limit

_GRAVITY: Final = 9.8186  # (5)
_WARNING_S: Final = 3.0  # 4.2: from W to the intervention
_PERMITTED_S: Final = 2.0  # and from P to W


class _Arc(NamedTuple):
    """Of one deceleration, up to a place and the speed that is allowed there."""

    end: float
    speed: float
    deceleration: float

    def speed_at(self, place: float) -> float:
        return sqrt(self.speed**2 + 2 * self.deceleration * (self.end - place))  # (4)

    def place_of(self, speed: float) -> float:
        return self.end - (speed**2 - self.speed**2) / (2 * self.deceleration)  # (8)


class Curve:
    """One pass backwards over one table of targets and gradients (3.2, 3.4). `targets` are speeds by place."""

    def __init__(self, targets: Mapping[float, float], slopes: Sequence[Slope], decelerations: Steps) -> None:
        self._targets = targets
        self._arcs = list(_backwards(targets, slopes, decelerations))[::-1]

    def allowed(self, front: float, delay_m: float = 0.0) -> float:
        """3.5. The brake does nothing for `delay_m`, so a target within that distance counts with its own speed."""
        acts_at = front + delay_m
        index = bisect_left(self._arcs, acts_at, key=lambda arc: arc.end)
        braked = self._arcs[index].speed_at(acts_at) if index < len(self._arcs) else inf
        return min([braked, *(speed for place, speed in self._targets.items() if front <= place <= acts_at)])

    def place_of(self, speed: float) -> float:
        """Where the allowed speed first comes down to this one, which is not below every target's."""
        index, arc = next((index, arc) for index, arc in enumerate(self._arcs) if arc.speed <= speed)
        return max(arc.place_of(speed), self._arcs[index - 1].end if index else -inf)


def _backwards(targets: Mapping[float, float], slopes: Sequence[Slope], decelerations: Steps) -> Iterator[_Arc]:
    last = max(targets)
    places = sorted({*targets, *(slope.start for slope in slopes if slope.start < last)}, reverse=True)
    tops = [*(start for start, _ in decelerations[1:]), inf]
    speed = inf
    for place, before in pairwise(places):
        speed = min(speed, targets.get(place, inf))
        permille = next(slope.permille for slope in reversed(slopes) if slope.start < place)
        end = place
        for top, (_, on_the_level) in zip(tops, decelerations, strict=True):
            if top <= speed:
                continue
            if (deceleration := on_the_level + _GRAVITY * permille * PERMILLE) <= 0:  # (6)
                why = f"by Friman's model {on_the_level:.3f} m/s² do not hold the train there"
                cure = "Give more braking, or ease the gradient."
                raise Mistake("track.gradients_permille", f"has {permille:g}, and {why}. {cure}")
            yield (arc := _Arc(end, speed, deceleration))
            if (speed := arc.speed_at(before)) <= top:  # (7)
                break
            end, speed = arc.place_of(top), top


class Friman:
    """4.1: once with the safe emergency brake to the SvL, and once with the service brake to the target."""

    title, limits = "Friman", ("EBI", "SBI", "W", "P")

    def __init__(self, case: BrakingCase) -> None:
        train, target, national = case.train.data(), case.target, case.national.values()
        brakes = guaranteed_brakes(train, national, case.train.special_brakes)
        most = slippery_limit(train, national) if case.track.reduced_adhesion else inf
        emergency = tuple((start, min(a, most)) for start, a in brakes.a_emergency if start < train.v_max)
        service = tuple((start, a) for start, a in brakes.a_service if start < train.v_max)
        speed, slopes = target.speed_kmh * KMH, case.track.slopes()
        self._emergency = Curve({target.location_m + target.svl_beyond_m: speed}, slopes, emergency)
        self._service = Curve({target.location_m: speed}, slopes, service)
        kto = brakes.kto if speed else 1.0
        self._emergency_s, self._service_s = kto * brakes.t_emergency.equivalent, kto * brakes.t_service.equivalent
        self._location, self._inaccuracy = target.location_m, case.train.position_inaccuracy_m

    def in_rear(self, speed: float) -> tuple[float, float, float, float]:
        """That the SBI never comes after the EBI is our rule. Without it, W and P could too."""
        ebi = self._location - self._emergency.place_of(speed) + speed * self._emergency_s + self._inaccuracy  # (1)
        sbi = max(self._location - self._service.place_of(speed) + speed * self._service_s + self._inaccuracy, ebi)
        return ebi, sbi, sbi + speed * _WARNING_S, sbi + speed * (_WARNING_S + _PERMITTED_S)


MODEL = Friman
