"""The shared signalling, as the balises, the driver and the RBCs of one train ask it."""

from collections.abc import Callable
from math import inf
from threading import RLock
from typing import Final

from evc.language import TrainMessage
from evc.ports import Peer
from evc.units import KMH
from hil.scenario.track import Signal
from hil.trackside.interlocking import Route
from hil.trackside.layout import BEFORE_SIGNAL
from hil.trackside.rbc.survey import Fix
from hil.traffic.knowledge import Authority, Known, Report
from hil.traffic.seam import Separation

_STOP: Final = Signal(at_m=1000)  # copied, since an authority may end where no signal may stand


class View:
    """An `Interlocking` made of the authorities that it is `told` for a place and a time."""

    def __init__(self, separation: Separation, lock: RLock, told: Callable[[float, float], Authority]) -> None:
        self._railway, self._lock, self._told = separation.railway, lock, told
        self._last: tuple[Authority, Route] | None = None

    def route(self, start: float, farthest: float, time: float) -> Route:
        authority = self._told(start, time)
        if authority.end > farthest:
            return Route(farthest, None, packets=authority.packets)
        if self._last is None or self._last[0] != authority:
            self._last = authority, _as_route(authority)
        return self._last[1]

    def is_at_stop(self, signal: Signal, time: float) -> bool:
        authority = self._told(signal.at_m - BEFORE_SIGNAL, time)
        return authority.end <= signal.at_m and not authority.speed

    def guards(self, signal: Signal, time: float) -> bool:
        """Only one that the scenario holds at stop. What lies between the trains is for their judge."""
        return self._railway.by_hand.guards(signal, time)

    def set_by_hand(self, signal: Signal, time: float, *, at_stop: bool, train_may_come: bool) -> None:
        with self._lock:
            self._railway.set_by_hand(signal.at_m, at_stop=at_stop)


class Desk:
    """The `Centre` behind the RBCs of one train. The `lock` is for a train that runs in a thread of its own."""

    def __init__(self, train: Known, separation: Separation, lock: RLock) -> None:
        self.reports_every_s = separation.reports_every_s
        self.interlocking = View(separation, lock, lambda start, time: train.authority)
        self.lineside = View(separation, lock, self._by_the_lineside)
        self._train, self._separation, self._lock = train, separation, lock
        self._newest = -inf

    @property
    def authority(self) -> Authority:
        return self._train.authority

    def is_up(self, rbc: Peer, time: float) -> bool:
        return self._separation.is_up(rbc, time)

    def hear(self, time: float, rbc: Peer, message: TrainMessage, fix: Fix | None) -> None:
        train = self._train
        with self._lock:
            if fix and message.position and (message.t_train or 0.0) >= self._newest:
                self._newest, train.report = message.t_train or 0.0, Report(fix, message.position)
            if train.sections:
                self._separation.hear(train, message, time)

    def _by_the_lineside(self, start: float, time: float) -> Authority:
        train = self._train
        with self._lock:
            authority = (train.sections and self._separation.lineside(train, start, time)) or train.authority
            train.promised = max(train.promised, authority.farthest)
        return authority


def _as_route(authority: Authority) -> Route:
    if authority.speed:
        return Route(authority.end, None, speed=authority.speed, packets=authority.packets)
    release = None if authority.release_speed is None else round(authority.release_speed / KMH, 6)
    stop = _STOP.model_copy(
        update={
            "at_m": authority.end,
            "danger_point_m": authority.farthest - authority.end,
            "release_speed_kmh": release,
        }
    )
    return Route(authority.end, stop, packets=authority.packets)
