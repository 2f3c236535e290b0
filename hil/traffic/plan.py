"""What a scenario's traffic comes to: the signals, the stations between them, and a scenario for each train."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Final

from pydantic import ValidationError

from evc.units import KMH
from hil.scenario.ntc import check_fitted
from hil.scenario.scenario import ExpectSection, Scenario
from hil.scenario.section import Mistake, show
from hil.scenario.timetable import SHORT_OF_SIGNAL_M, SHORTEST_LEG_M, Stop, TimetableSection
from hil.scenario.track import Signal
from hil.scenario.traffic import TrafficSection, TrafficTrain
from hil.scenario.traffic_keys import ModuleKeys
from hil.train.reach import reach_m

POINTS_M: Final = 30.0
"""The length of their section, which begins at the SvL of the signal that guards them."""
STANDING_ROOM_M: Final = 25.0
"""Ahead of a train that is put on the line."""
_INDICATION_S: Final = 10.0  # so that a flying start does not begin with a warning
_KEYS_OF_A_TRAIN: Final = {
    "start.position_m": "from_m",
    "start.speed_kmh": "speed_kmh",
    "timetable.stop": "stop",
    "stop": "stop",
    "fault": "fault",
    "driver": "driver",
}


@dataclass(frozen=True, slots=True, eq=False)
class Station:
    name: str
    at_m: float
    loops: int
    home: Signal | None
    """The last signal before its mark. Only a station without loops may lack one."""
    starter: Signal


@dataclass(frozen=True, slots=True)
class Call:
    station: Station
    arrival_s: float | None
    departure_s: float | None
    dwell_s: float


@dataclass(frozen=True, slots=True)
class Entry:
    """Where a train is put on the line."""

    rear: float
    front: float
    speed: float
    reach: float
    """How far the line must be clear for it."""


@dataclass(frozen=True, slots=True, eq=False)
class Service:
    """One train of the timetable."""

    name: str
    kind: str
    scenario: Scenario
    """As if it had the line to itself."""
    departure_s: float
    entry: Entry
    calls: tuple[Call, ...]
    to_m: float | None


class Plan:
    """Raises a `Mistake` for traffic that does not fit its line."""

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.traffic
        self.scenario, self.keys = scenario, scenario.traffic
        _check_line(scenario)
        self.signals = list(_with_overlaps(scenario.track.signals(), self.keys.overlap_m))
        self._track = scenario.track.model_copy(update={"signal": tuple(self.signals), "signal_spacing_m": None})
        self.stations = sorted(_stations(self.keys, self.signals), key=lambda station: station.at_m)
        services = [service for entry in enumerate(self.keys.train, 1) for service in self._services(*entry)]
        self.services = sorted(services, key=lambda service: (service.departure_s, -service.entry.front))
        self.watched = next(service for service in self.services if self.keys.watch in (None, service.name))
        for keys in self.keys.modules(ModuleKeys).values():
            keys.check(scenario)

    def watched_scenario(self) -> Scenario:
        own, whole = self.watched.scenario, self.scenario
        return own.model_copy(update={"fault": whole.fault + own.fault, "expect": whole.expect})

    def _services(self, number: int, train: TrafficTrain) -> Iterator[Service]:
        key, by_name = f"traffic.train[{number}]", {station.name: station for station in self.stations}
        for count, name in enumerate(train.names(number)):
            later = count * (train.every_s or 0.0)
            calls = tuple(
                Call(by_name[s.station], _later(s.arrival_s, later), _later(s.departure_s, later), s.dwell_s)
                for s in train.stop
            )
            try:
                alone = self._alone(train, train.departure_s + later, calls, checked=count == 0)
            except ValidationError as failure:  # each value has passed, so it is about their order
                raise _of_train(key, failure.errors()[0]["ctx"]["error"]) from None
            except Mistake as mistake:
                raise _of_train(key, mistake) from None
            if count == 0:
                entry = self._entry(key, alone, train.to_m)
            yield Service(name, train.kind or "", alone, train.departure_s + later, entry, calls, train.to_m)

    def _alone(self, train: TrafficTrain, departure_s: float, calls: tuple[Call, ...], *, checked: bool) -> Scenario:
        whole, given = self.scenario, {"position_m": train.from_m, "speed_kmh": train.speed_kmh}
        start = whole.start.model_copy(update={key: value for key, value in given.items() if value is not None})
        driver = train.driver or whole.driver
        stops = tuple(
            Stop.model_construct(
                at_m=c.station.at_m,
                name=c.station.name,
                arrival_s=c.arrival_s,
                departure_s=c.departure_s,
                dwell_s=c.dwell_s,
            )
            for c in calls
        )
        timetable = whole.timetable.model_copy(update={"departure_s": departure_s, "stop": stops})
        if checked:
            _check_way(start.position_m, whole.track.length_m, calls)
            TimetableSection.model_validate(timetable.model_dump()).check_fits(whole.track, start.position_m)
        alone = whole.model_copy(
            update={
                "train": next((kind for kind in self.keys.kind if kind.name == train.kind), whole.train),
                "track": self._track,
                "start": start,
                "driver": driver,
                "timetable": timetable if driver.plans else TimetableSection(),
                "fault": train.fault,
                "expect": ExpectSection(),
                "traffic": None,
            }
        )
        if checked:
            alone.check_parts()
            check_fitted(alone, train.to_m or (calls[-1].station.at_m if calls else whole.track.length_m))
        return alone

    def _entry(self, key: str, alone: Scenario, to_m: float | None) -> Entry:
        front, speed = alone.start.position_m, alone.start.speed_kmh * KMH
        room = reach_m(alone.train, alone.track, alone.national.as_sent(), speed, _INDICATION_S)
        entry = Entry(front - alone.train.length_m, front, speed, front + max(room, STANDING_ROOM_M))
        if to_m is not None and not front < to_m < alone.track.length_m:
            raise Mistake(f"{key}.to_m", f"is {to_m:.10g}; give a place between its start and the line's end.")
        for station in self.stations:
            if not (station.loops and station.home):
                continue
            inside = station.home.svl_m + POINTS_M <= entry.rear and entry.reach <= station.starter.at_m
            if not (inside or entry.reach <= station.home.at_m or entry.rear >= station.starter.svl_m + POINTS_M):
                room_needed = f"and the train needs the line from {entry.rear:.0f} to {entry.reach:.0f} m"
                cure = "Start it clear of them, or slower."
                raise Mistake(f"{key}.from_m", f"is {front:.10g}, {room_needed}, over points of {station.name}. {cure}")
        return entry


def _later(time: float | None, by: float) -> float | None:
    return None if time is None else time + by


def _check_way(start_m: float, end_m: float, calls: tuple[Call, ...]) -> None:
    if start_m >= end_m:
        raise Mistake("start.position_m", f"is {start_m:.10g}, and the line ends at {end_m:.10g} m. Start before that.")
    place, before = start_m, "the train's start"
    for number, station in enumerate((call.station for call in calls), 1):
        if station.at_m < place + SHORTEST_LEG_M:
            what = f"is {show(station.name)} at {station.at_m:.10g} m, after {before} at {place:.10g} m"
            cure = f"Stops go up the line, each {SHORTEST_LEG_M} m on or more: put them in order, or remove this one."
            raise Mistake(f"stop[{number}].station", f"{what}. {cure}")
        place, before = station.at_m, show(station.name)


def _of_train(key: str, cause: Mistake) -> Mistake:
    """A mistake in a train's own scenario, by the key from which that came."""
    for theirs, ours in _KEYS_OF_A_TRAIN.items():
        if cause.key.startswith(theirs):
            rest = cause.key.removeprefix(theirs)
            return Mistake(f"{key}.{ours}{rest.replace('.at_m', '.station') if ours == 'stop' else rest}", str(cause))
    return Mistake(f"{key}: {cause.key}", str(cause))


def _check_line(scenario: Scenario) -> None:
    if scenario.track.both_ways:
        raise Mistake("track.both_ways", "does not go with [traffic], which runs up the line. Remove it.")
    if not scenario.track.generated:
        raise Mistake("track.generated", "is false, and [traffic] needs the generated trackside. Remove it.")
    for key in ("stop", "departure_s"):
        if getattr(scenario.timetable, key):
            raise Mistake(f"timetable.{key}", "is for a single train. Give it under [[traffic.train]].")


def _with_overlaps(signals: list[Signal], overlap_m: float) -> Iterator[Signal]:
    for signal, beyond in pairwise(signals):
        if signal.svl_m == signal.at_m:
            signal = signal.model_copy(update={"danger_point_m": overlap_m})
        if signal.svl_m + POINTS_M >= beyond.at_m:
            most = f"Give it, or traffic.overlap_m, less than {beyond.at_m - signal.at_m - POINTS_M:.10g} m."
            raise Mistake("track", f"has a signal at {signal.at_m:.10g} m whose overlap nears the next. {most}")
        yield signal
    yield signals[-1]


def _stations(keys: TrafficSection, signals: list[Signal]) -> Iterator[Station]:
    loops_before: dict[float, int] = {}  # by the place of a starter
    for number, given in enumerate(keys.station, 1):
        key, place = f"traffic.station[{number}]", given.at_m
        if place > (most := signals[-1].at_m - SHORT_OF_SIGNAL_M):
            raise Mistake(f"{key}.at_m", f"is {place:.10g}, near or past the line's end. Give at most {most:.10g}.")
        index = bisect_left(signals, place, key=lambda signal: signal.at_m)
        home, starter = signals[index - 1] if index else None, signals[index]
        if (given.loops or keys.holds_at_stations) and place > (most := starter.at_m - SHORT_OF_SIGNAL_M):
            near = f"is {place:.10g}, near the signal at {starter.at_m:.10g} m that holds its trains"
            raise Mistake(f"{key}.at_m", f"{near}. Give at most {most:.10g}.")
        if given.loops and (home is None or starter is signals[-1]):
            cure = "Give the line a signal before the station and one beyond it, as with track.signal_spacing_m."
            raise Mistake(f"{key}.loops", f"need signals to guard their points. {cure}")
        if given.loops and home and place < (least := home.svl_m + 2 * POINTS_M):
            raise Mistake(f"{key}.at_m", f"is {place:.10g}, on or near its points. Give at least {least:.10g}.")
        if starter.at_m in loops_before and (loops_before[starter.at_m] or given.loops):
            raise Mistake(f"{key}.at_m", "shares its block with another station, and one has loops. Add a signal.")
        loops_before[starter.at_m] = given.loops
        yield Station(given.name, place, given.loops, home, starter)
