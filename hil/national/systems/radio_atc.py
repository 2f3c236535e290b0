"""Radio ATC (Igarashi, Aoyagi, Ubukata, Amiya and Tobita): the radio logic controller, as one train meets it."""

from math import inf
from typing import Final

from evc.national.atc.radio import CYCLE_S, PATIENCE_S, TITLE, RadioAtc
from evc.national.atc.telegrams import DistanceToGo, Location, Poll, decode, encode
from evc.ports import TrackCode
from evc.watchdog import TIMEOUT_S
from hil.national.kinds import NidNtc, SystemKind
from hil.national.site import NationalTrackside, Site
from hil.national.systems._atc import AtcKeys, LogicController


class RadioAtcKeys(AtcKeys):
    nid_ntc: NidNtc = 201


class RadioLogicController(NationalTrackside):
    def __init__(self, keys: RadioAtcKeys, site: Site) -> None:
        self._site, self._logic = site, LogicController(keys, site)
        self._first_block = site.block
        self._train: int | None = None  # that has the control slot
        self._answered_at = self._polls_at = -inf
        self._sends_at = inf
        self._has_refused = False

    def code(self, time: float) -> TrackCode | None:
        """Only where the train starts, which counts as a station, do the rails tell it where it is."""
        return self._logic.code(time) if self._site.block == self._first_block else None

    def radio(self, time: float, heard: tuple[bytes, ...]) -> tuple[bytes, ...]:
        self._logic.watch(time)
        for message in map(decode, heard):
            if isinstance(message, Location):
                self._hear(time, message)
        if self._train is not None and time - self._answered_at >= PATIENCE_S:  # 3.1 (5)
            self._site.note("national", f"the ground frees the slot of train {self._train}, which does not answer")
            self._train = None

        sent: tuple[bytes, ...] = ()
        if time >= self._polls_at - 1e-6:  # 3.1 (1)
            self._polls_at = _next_cycle(self._polls_at, time)
            sent += (encode(Poll()),)
        if self._train is not None and time >= self._sends_at - 1e-6:
            self._sends_at = _next_cycle(self._sends_at, time)
            sent += (encode(DistanceToGo(self._train, *self._logic.telegram(time))),)
        return sent

    def _hear(self, time: float, location: Location) -> None:
        """3.1 (3): a train gets a slot only if it is detected where it says that it is."""
        if self._train is None:
            start, end = self._logic.span()
            run_since = abs(self._site.train.velocity) * 2 * TIMEOUT_S
            if location.from_m <= end and start <= location.to_m + run_since:
                self._train, self._sends_at, self._has_refused = location.train, time, False
            elif not self._has_refused:
                self._has_refused = True
                where = f"it reports {location.from_m} to {location.to_m} m, and is detected in block"
                self._site.note("national", f"the ground refuses train {location.train}: {where} {self._logic.block}")
        if location.train == self._train:
            self._answered_at = time


def _next_cycle(due: float, time: float) -> float:
    """It keeps the beat, though each message waits for a tick."""
    return (due if time - due < CYCLE_S else time) + CYCLE_S


KIND: Final = SystemKind(TITLE, RadioAtcKeys, RadioAtc, RadioLogicController)
