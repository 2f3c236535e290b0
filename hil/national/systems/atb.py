"""NS'54 signals with ATB's codes, and the driver of Hoogenraad, Willeboordse and Goverde (table 2)."""

from bisect import bisect_right
from math import inf
from typing import Annotated, Final

from evc.display import Display
from evc.national.atb import STEPS_KMH, WITHOUT_CODE_KMH, Atb, code_of
from evc.ports import TrackCode
from evc.units import KMH
from hil.driving.policy import Order
from hil.national.kinds import NidNtc, SystemKeys, SystemKind
from hil.national.site import NationalTrackside, Site
from hil.rounding import down_to
from hil.scenario.section import between

_SHORT_OF_SIGNAL_M: Final = 10.0


class AtbKeys(SystemKeys):
    nid_ntc: NidNtc = 1
    braking_distance_m: Annotated[float, between(0, 5000)] = 1000.0
    deceleration_mps2: Annotated[float, between(0.3, 2)] = 0.5


class Ns54(NationalTrackside):
    """A stop or a lower limit is announced by the last signal that stands a braking distance before it.

    A block has the lowest step that allows what is announced, and its code improves as soon as the signal ahead does.
    """

    def __init__(self, keys: AtbKeys, site: Site) -> None:
        self.site, self._keys = site, keys
        self._limits = [(start, down_to(5, kmh)) for start, kmh in site.scenario.track.speed_limits_kmh]
        self._block = site.block
        self.aspect = "green"
        """What the signal behind the train would show it now."""
        self.announced_kmh = inf
        """The speed to which that aspect tells the driver to brake."""

    def code(self, time: float) -> TrackCode | None:
        site, front = self.site, self.site.train.front
        sight = site.signals[min(site.block, len(site.signals) - 1)] + self._keys.braking_distance_m
        here, ahead = self._lowest(front, front, time), self._lowest(front, sight, time)
        if site.passed_at_stop:
            self.aspect, self.announced_kmh = "red", WITHOUT_CODE_KMH
        elif site.clear_signals == 0 or site.stop_m < sight:
            self.aspect, self.announced_kmh = "yellow", WITHOUT_CODE_KMH
        elif ahead < here:
            self.aspect, self.announced_kmh = f"yellow {ahead / 10:g}", ahead
        else:
            self.aspect, self.announced_kmh = "green", inf
        if site.block != self._block:
            self._block = site.block
            site.note("signal", f"at {site.signals[max(site.block - 1, 0)]:.0f} m shows {self.aspect}")
        allowed = min(here, self.announced_kmh)
        return code_of(next((step for step in STEPS_KMH if step >= allowed), STEPS_KMH[-1]))

    def _lowest(self, start: float, end: float, time: float) -> float:
        first, last = (max(bisect_right(self._limits, (place, inf)), 1) for place in (start, end))
        lowest = min(kmh for _, kmh in self._limits[first - 1 : max(first, last)])
        for area in self.site.scenario.track.restriction:
            if area.from_m <= end and start <= area.to_m and area.is_in_force(time):
                lowest = min(lowest, down_to(5, area.speed_kmh))
        return lowest


class Driver:
    """He brakes from a restrictive signal on. If the next improves, he may not accelerate before it beyond 40 km/h."""

    def __init__(self, keys: AtbKeys, signals: Ns54) -> None:
        self._keys, self._signals = keys, signals
        self._block = -1
        self._most = inf  # in this block
        self._has_improved = False

    def order(self, time: float, display: Display | None) -> Order:
        assert display is not None
        site, cab_signal = self._signals.site, display.supervision.v_mrsp if display.supervision else inf
        announced = self._signals.announced_kmh * KMH
        if site.block != self._block:
            self._block, self._most = site.block, inf
        if announced <= self._most:
            self._most, self._has_improved = announced, False
        elif not self._has_improved and cab_signal > self._most:  # he learns of it from the cab signal
            self._most, self._has_improved = max(self._most, min(display.speed_mps, announced)), True
        return Order(min(self._most, cab_signal), self._keys.deceleration_mps2, site.stop_m - _SHORT_OF_SIGNAL_M)


KIND: Final = SystemKind("ATB", AtbKeys, Atb, Ns54, Driver)
