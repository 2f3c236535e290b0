"""Digital ATC (Matsuki, Okamiya, Hondo and Tsuruga): a telegram in every track circuit."""

from typing import Final

from evc.national.atc.digital import TITLE, DigitalAtc
from evc.ports import TrackCode
from hil.national.kinds import NidNtc, SystemKind
from hil.national.site import NationalTrackside, Site
from hil.national.systems._atc import AtcKeys, LogicController


class DigitalAtcKeys(AtcKeys):
    nid_ntc: NidNtc = 200


class TrackCircuits(NationalTrackside):
    def __init__(self, keys: DigitalAtcKeys, site: Site) -> None:
        self._logic = LogicController(keys, site)

    def code(self, time: float) -> TrackCode:
        self._logic.watch(time)
        return self._logic.code(time)


KIND: Final = SystemKind(TITLE, DigitalAtcKeys, DigitalAtc, TrackCircuits)
