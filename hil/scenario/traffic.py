"""`[traffic]`: many trains on the line, their stations, and what keeps them apart."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Final, Self, TypeVar

from pydantic import Field, model_validator

from hil.scenario.cbtc import CbtcKeys
from hil.scenario.driver import DriverSection
from hil.scenario.faults import Fault
from hil.scenario.incidents import IncidentsKeys
from hil.scenario.lineside import LinesideKeys
from hil.scenario.moving_block import MovingBlockKeys, RebadKeys
from hil.scenario.passengers import PassengersKeys
from hil.scenario.places import Moment, Place
from hil.scenario.prediction import PredictionKeys
from hil.scenario.section import Flag, Mistake, Section, between, show
from hil.scenario.substitute_block import SubstituteBlockKeys
from hil.scenario.timetable import StopTimes
from hil.scenario.track import LONGEST_OVERLAP_M
from hil.scenario.traffic_keys import FixedBlockKeys, ModuleKeys, SeparationKeys, refers
from hil.scenario.train import TrainSection

MOST_TRAINS: Final = 500

_Name = Annotated[str, Field(strict=True, min_length=1, max_length=32)]
_Keys = TypeVar("_Keys", bound=ModuleKeys)


class Kind(TrainSection):
    """A scenario gives it the keys of `[train]` that it lacks."""

    name: _Name


class Station(Section):
    name: _Name
    at_m: Place
    loops: Annotated[int, between(0, 8)] = 0


class StationStop(StopTimes):
    station: _Name


class TrafficTrain(Section):
    name: _Name | None = None
    kind: _Name | None = None
    departure_s: Moment = 0.0
    from_m: Place | None = None
    speed_kmh: Annotated[float, between(0, 600)] | None = None
    to_m: Place | None = None
    count: Annotated[int, between(1, MOST_TRAINS)] = 1
    every_s: Moment | None = None
    driver: DriverSection | None = None
    fault: Annotated[tuple[Fault, ...], Field(max_length=1000)] = ()
    stop: Annotated[tuple[StationStop, ...], Field(max_length=200)] = ()

    @model_validator(mode="after")
    def _repeats(self) -> Self:
        if self.count > 1 and self.every_s is None:
            raise Mistake("every_s", f"is missing. Say how long after one another the {self.count} trains depart.")
        if self.every_s is not None and "count" not in self.model_fields_set:
            raise Mistake("count", f"is missing. Say how many trains depart, one every {self.every_s:g} s.")
        return self

    def names(self, number: int) -> list[str]:
        name = self.name or self.kind or f"train {number}"
        return [name] if self.count == 1 else [f"{name}/{n}" for n in range(1, self.count + 1)]


class TrafficSection(Section):
    watch: Annotated[str, Field(strict=True)] | None = None
    cycle_s: Annotated[float, between(0.005, 0.1)] = 0.1
    look_s: Annotated[float, between(0.2, 0.8)] = 0.2
    overlap_m: Annotated[float, between(0, LONGEST_OVERLAP_M)] = 50.0
    detection_s: Annotated[float, between(0, 600)] = 1.0
    points_s: Annotated[float, between(0, 600)] = 6.0
    routes_ahead_m: Place = 5000.0
    update_s: tuple[Annotated[float, between(0, 600)], Annotated[float, between(0, 600)]] | None = None
    holds_at_stations: Flag = False
    prediction: PredictionKeys | None = None
    passengers: PassengersKeys | None = None
    incidents: IncidentsKeys | None = None
    kind: Annotated[tuple[Kind, ...], Field(max_length=50)] = ()
    station: Annotated[tuple[Station, ...], Field(max_length=200)] = ()
    train: Annotated[tuple[TrafficTrain, ...], Field(min_length=1, max_length=MOST_TRAINS)]

    fixed_block: FixedBlockKeys | None = None
    moving_block: MovingBlockKeys | None = None
    rebad: RebadKeys | None = None
    lineside: LinesideKeys | None = None
    cbtc: CbtcKeys | None = None
    substitute_block: SubstituteBlockKeys | None = None

    @model_validator(mode="before")
    @classmethod
    def _has_no_separation_key(cls, given: object) -> object:
        """`--json` has one of that name."""
        if isinstance(given, Mapping) and "separation" in given:
            raise Mistake("separation", "is no key. Give a table, such as [traffic.moving_block] or [traffic.cbtc].")
        return given

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if (count := sum(train.count for train in self.train)) > MOST_TRAINS:
            raise Mistake("train", f"makes {count} trains, and the limit is {MOST_TRAINS}. Give fewer.")
        if len(ways := list(self.modules(SeparationKeys))) > 1:
            raise Mistake(ways[1], f"does not go with {ways[0]}. Remove one of the two.")
        if self.update_s and self.update_s[0] > self.update_s[1]:
            raise Mistake("update_s", "falls. Give the shortest interval first, as in [30, 60].")
        kinds = _distinct("kind", ([kind.name] for kind in self.kind))
        stations = _distinct("station", ([station.name] for station in self.station))
        trains = _distinct("train", (train.names(number) for number, train in enumerate(self.train, 1)))
        refers("watch", self.watch, trains, "train")
        for number, train in enumerate(self.train, 1):
            refers(f"train[{number}].kind", train.kind, kinds, "kind")
            for count, stop in enumerate(train.stop, 1):
                refers(f"train[{number}].stop[{count}].station", stop.station, stations, "station")
        return self

    def modules(self, kind: type[_Keys]) -> dict[str, _Keys]:
        """The tables of that kind which are given, by name."""
        return {name: keys for name, keys in self if isinstance(keys, kind)}

    @property
    def separation(self) -> tuple[str, SeparationKeys]:
        return next(iter(self.modules(SeparationKeys).items()), ("fixed_block", FixedBlockKeys()))


def _distinct(table: str, names_of_each: Iterable[list[str]]) -> list[str]:
    seen: list[str] = []
    for number, names in enumerate(names_of_each, 1):
        if twice := next((name for name in names if name in seen), None):
            raise Mistake(f"{table}[{number}].name", f"makes a second {show(twice)}. Give each {table} its own.")
        seen += names
    return seen
