"""What an RBC knows of the balise groups, and so where a position report puts a train.

It also knows the raw groups that lie at a place, so that it can assign a single balise its co-ordinate system.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from evc import language
from evc.language import Direction, GroupId, PositionReport
from evc.language.raw import USER_DATA_BYTES
from evc.language.shaping import ShapingError, deshape
from hil.scenario.track import TrackSection
from hil.trackside.layout import Layout
from hil.trackside.way import DOWN, UP


@dataclass(frozen=True, slots=True)
class Reference:
    id: GroupId
    location: int
    nominal: int = DOWN
    straddled: int | None = None
    """Of a warm start: where the next group lies, if the antenna stood among its balises."""

    def direction(self, sign: int) -> Direction:
        return Direction.NOMINAL if sign == self.nominal else Direction.REVERSE


@dataclass(frozen=True, slots=True)
class Fix:
    """A position report, on the line."""

    lrbg: Reference
    facing: int
    front: float
    doubt_over: float
    doubt_under: float

    @property
    def min_front(self) -> float:
        return self.front - self.facing * self.doubt_over

    @property
    def max_front(self) -> float:
        return self.front + self.facing * self.doubt_under


class Survey:
    def __init__(self, track: TrackSection, layout: Layout) -> None:
        self._groups = {reference.id: reference for reference in _raw_groups(track)}
        for group in layout.groups:
            self.add(Reference(layout.id_of(group), group.location))

    def add(self, reference: Reference) -> None:
        self._groups[reference.id] = reference

    def locate(self, report: PositionReport) -> Fix | None:
        lrbg = self._groups.get(report.lrbg) if report.lrbg else None
        nominal = self.passage(report) if report.two_groups else lrbg and lrbg.nominal
        if not (lrbg and nominal and report.q_dlrbg and report.q_dirlrbg):
            return None
        if report.distance is None or report.doubt_over is None or report.doubt_under is None:
            return None
        side, facing = (nominal if q is Direction.NOMINAL else -nominal for q in (report.q_dlrbg, report.q_dirlrbg))
        return Fix(lrbg, facing, lrbg.location + side * report.distance, report.doubt_over, report.doubt_under)

    def passage(self, report: PositionReport) -> int | None:
        """Which way the train went from one of two groups to the other (3.4.2.3.3)."""
        if report.lrbg not in self._groups or report.previous_lrbg not in self._groups:
            return None
        return UP if self._groups[report.lrbg].location > self._groups[report.previous_lrbg].location else DOWN


def _raw_groups(track: TrackSection) -> Iterator[Reference]:
    places: dict[GroupId, dict[int, float]] = {}
    for telegram in track.telegram:
        with suppress(language.LanguageError, ShapingError):  # a broken one is no reference
            data = telegram.data
            header = language.read_header(data if len(data) in USER_DATA_BYTES else deshape(data))
            if telegram.at_m is not None:
                places.setdefault(GroupId(header.nid_c, header.nid_bg), {})[header.n_pig] = telegram.at_m
    for group, balises in places.items():
        if 0 in balises:
            yield Reference(group, round(balises[0]), UP if balises[max(balises)] > balises[0] else DOWN)
