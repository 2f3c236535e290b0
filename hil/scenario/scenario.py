"""A scenario: a train, a line, a driver, what goes wrong, and what is expected."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from math import floor, inf
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from evc.modes.mode import Mode
from hil.errors import InputError
from hil.examples import EXAMPLES
from hil.imports.documents import read_json
from hil.scenario.bearer import BearerSection
from hil.scenario.driver import PLANNING_POLICIES, DriverSection
from hil.scenario.faults import ON_RADIO, Fault
from hil.scenario.importing import Importer, overlaid
from hil.scenario.levels import OneLevel, check_level
from hil.scenario.national import NationalSection
from hil.scenario.ntc import NationalSystems, check_systems
from hil.scenario.places import Moment, Place
from hil.scenario.raw_from_data import with_data
from hil.scenario.section import (
    FORMAT,
    Flag,
    Format,
    Mistake,
    Section,
    between,
    blamed_on,
    read_toml,
    validate,
    with_lower_case_keys,
)
from hil.scenario.text import read_text
from hil.scenario.timetable import TimetableSection
from hil.scenario.track import TrackSection
from hil.scenario.traffic import TrafficSection
from hil.scenario.train import TrainSection

_Speed = Annotated[float, between(0, 600)]
_Mode = Annotated[Mode, BeforeValidator(lambda mode: mode.upper() if isinstance(mode, str) else mode)]
_CLEAR_OF_SIGNAL_M = 40  # its balise group lies within this distance
_PAST_SIGNAL_M = 5  # from here the antenna has passed it too
_OF_STOPS = ("arrives_within_s", "stops_within_m", "cruises_within_kmh", "energy_within_percent")
_OF_A_BENCH = ("bus", "odometry", "balise", "train_interface")
_OTHER_FILES = {
    **dict.fromkeys(
        (".json", ".yaml", ".yml", ".csv", ".tsv", ".xlsx"),
        "If it is a line or a train, put --line or --train before it.",
    ),
    ".jsonl": "If it is track data, give it to `evc check`, or name it in a scenario's [[track.data]].",
    ".mcap": "If it is a recording, give it to `evc replay`.",
}


class StartSection(Section):
    position_m: Place = 0.0
    speed_kmh: _Speed = 0.0
    cold: Flag = False


class OdometerSection(Section):
    accuracy_percent: Annotated[float, between(0, 50)] = 2.0
    error_percent: Annotated[float, between(-50, 50)] | None = None


class RunSection(Section):
    max_time_s: Annotated[float, between(0.1, 1e6)] = 3600.0
    cycle_s: Annotated[float, between(0.005, 0.1)] = 0.02
    seed: Annotated[int, between(0, 2**63 - 1)] = 0


class ExpectSection(Section):
    stops_before_m: Place | None = None
    stops_after_m: Place | None = None
    ends_before_m: Place | None = None
    reaches_m: Place | None = None
    max_speed_kmh: _Speed | None = None
    mode: _Mode | None = None
    modes: Annotated[tuple[_Mode, ...], Field(max_length=1000)] | None = None
    level: OneLevel | None = None
    warning: Flag | None = None
    service_brake: Flag | None = None
    emergency_brake: Flag | None = None
    emergency_brake_within_s: Moment | None = None
    stays_before_svl: Flag = True
    all_trains_finish: Flag = False
    arrives_within_s: Moment | None = None
    stops_within_m: Place | None = None
    cruises_within_kmh: _Speed | None = None
    energy_within_percent: Annotated[float, between(0, 1000)] | None = None


class Scenario(Section):
    format: Format = FORMAT
    name: Annotated[str, Field(max_length=200)] = ""
    notes: tuple[Annotated[str, Field(strict=True)], ...] = ()
    """What whoever runs it must be told, such as a value that was assumed for an imported file."""
    train: TrainSection
    national: NationalSection = NationalSection()
    track: TrackSection
    ntc: NationalSystems = ()
    bearer: BearerSection | None = None
    odometer: OdometerSection = OdometerSection()
    start: StartSection = StartSection()
    driver: DriverSection = DriverSection()
    timetable: TimetableSection = TimetableSection()
    fault: Annotated[tuple[Fault, ...], Field(max_length=1000)] = ()
    traffic: TrafficSection | None = None
    run: RunSection = RunSection()
    expect: ExpectSection = ExpectSection()

    @model_validator(mode="before")
    @classmethod
    def _is_no_other_file(cls, document: object) -> object:
        if isinstance(document, Mapping) and "target" in document:
            raise Mistake("target", "is for a braking case, not a scenario. Give the file to `evc curves`.")
        if isinstance(document, Mapping) and "track" not in document:
            for key in filter(document.__contains__, _OF_A_BENCH):
                raise Mistake(key, "is for a bench file, not a scenario. Put --bench before the file.")
        return document

    @model_validator(mode="before")
    @classmethod
    def _kinds_take_after_the_train(cls, document: Any) -> Any:
        match document:
            case {"train": Mapping() as train, "traffic": {"kind": [*kinds]} as traffic}:
                kinds = [overlaid({**train}, {**kind}) if isinstance(kind, Mapping) else kind for kind in kinds]
                return {**document, "traffic": {**traffic, "kind": kinds}}
        return document

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if self.ntc:
            check_systems(self)
        if self.traffic:
            from hil.traffic.plan import Plan  # which makes a scenario of each train

            Plan(self).watched_scenario().check_parts()
        elif self.expect.all_trains_finish:
            raise Mistake("expect.all_trains_finish", "is for many trains. Remove it, or add a [[traffic.train]].")
        else:
            self.check_parts()
        return self

    def check_parts(self) -> None:
        """Of a single train."""
        # Uphill counts too, since the train must not roll back.
        start, steepest = max(self.track.gradients_permille, key=lambda row: abs(floor(row[1])))
        self.train.check_holds_on(start, floor(steepest), self.national.as_sent(), slippery=bool(self.track.slippery))
        self._check_start()
        if self.bearer and not self.track.has_radio:
            raise Mistake("bearer", "is given, and the line has no RBC. Give it level 2, or remove the bearer.")
        self._check_timetable()
        for number, fault in enumerate(self.fault, 1):
            if fault.at_m is not None and fault.at_m > self.track.length_m:
                raise Mistake(f"fault[{number}].at_m", f"is {fault.at_m:.10g}, beyond the line's end. Move it.")
            if fault.is_of_track_circuits and not self.ntc:
                raise Mistake(f"fault[{number}]", "is for coded track circuits, and there are none. Add [ntc.atb].")
            if fault.kind in ON_RADIO and not self.track.has_radio:
                raise Mistake(f"fault[{number}].kind", f"is {fault.kind}, and the line has no RBC. Give it level 2.")
        for number, action in enumerate(self.driver.action, 1):
            if action.at_m is not None and action.at_m > self.track.length_m:
                key = f"driver.action[{number}].at_m"
                raise Mistake(key, f"is {action.at_m:.10g}, beyond the line's end. Move it.")
            self.track.region_of(f"driver.action[{number}].rbc", action.rbc)
        if self.expect.emergency_brake_within_s is not None and not self.fault:
            raise Mistake("expect.emergency_brake_within_s", "counts from the first fault. Add a [[fault]].")

    @property
    def starts_cold(self) -> bool:
        """Without a generated trackside there is no group that could start it warm."""
        return self.start.cold or not self.track.generated

    def _check_timetable(self) -> None:
        if self.driver.plans:
            self.timetable.check_fits(self.track, self.start.position_m)
            return
        given = [f"expect.{key}" for key in _OF_STOPS if getattr(self.expect, key) is not None]
        given += ["driver.grade"] * (self.driver.grade > 1) + ["timetable"] * (self.timetable != TimetableSection())
        if given:
            cure = f"Remove it, or set driver.policy to one of {', '.join(PLANNING_POLICIES)}."
            raise Mistake(given[-1], f"is for a policy that plans, which {self.driver.policy} does not. {cure}")

    def _check_start(self) -> None:
        start, signals = self.start, self.track.signals()
        if self.starts_cold and start.speed_kmh > 0:
            why = "a cold start is" if start.cold else "without a generated trackside the train starts cold,"
            raise Mistake("start.speed_kmh", f"is {start.speed_kmh:g}, and {why} at standstill. Give 0.")
        for area in self.track.level_areas()[1:] if self.track.generated else ():
            before, after = area.announced_at - _CLEAR_OF_SIGNAL_M, area.start + _PAST_SIGNAL_M
            if before < start.position_m < after:
                where = f"where it would miss the announcement of the transition at {area.start:.10g} m"
                cure = f"Give at most {before:.10g}, or at least {after:.10g}."
                raise Mistake("start.position_m", f"is {start.position_m:.10g}, {where}. {cure}")
        for signal in signals:
            before = signal.at_m - _CLEAR_OF_SIGNAL_M
            after = inf if signal is signals[-1] else signal.at_m + _PAST_SIGNAL_M
            if signal.is_at_stop(0) and before < start.position_m < after:
                cure = f"Give at most {before:.10g}" + (f", or at least {after:.10g}." if after < inf else ".")
                stop = f"the stop at {signal.at_m:.10g} m"
                raise Mistake("start.position_m", f"is {start.position_m:.10g}, near or past {stop}. {cure}")


def load_scenario(
    source: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    line: Path | Sequence[Path] | None = None,
    train: Path | None = None,
    level: str | None = None,
) -> Scenario:
    """From a file, from a bundled example by name, or from a mapping shaped like the file.

    The others replace what it says. Without a source it is a careful run of the `line`, or else the demo.
    The result holds all that its files gave.
    """
    if level is not None:
        check_level(level)
    lines = [line] if isinstance(line, Path) else line or ()
    if source is None and lines:
        importer = Importer("the run", Path())
        return _validated(importer.run_of_line(lines, train), importer, level)
    if isinstance(source, Mapping):
        return _with_data(_with_imports(source, Importer("scenario", Path()), lines, train, level), "scenario", Path())
    path = _path_of("demo" if source is None else source)
    scenario = _with_data(read_scenario(path, lines, train, level), str(path), path.parent)
    return scenario if scenario.name else scenario.model_copy(update={"name": path.stem})


def read_scenario(
    path: Path, line: Sequence[Path] = (), train: Path | None = None, level: str | None = None
) -> Scenario:
    """With its line and train, but with its `[[track.data]]` still unread."""
    try:
        text = read_text(path)
        document = None if is_exported(text) else read_toml(text, str(path))
    except InputError:
        if (cure := _OTHER_FILES.get(path.suffix.lower())) and path.is_file():
            raise InputError(f"{path}: is no scenario. {cure}") from None
        raise
    if document is None:
        read_json(text, str(path))  # for its refusals; it takes every number for a float
        document = json.loads(text)
    return _with_imports(document, Importer(str(path), path.parent), line, train, level)


def is_exported(text: str) -> bool:
    """`evc export` writes a scenario as JSON."""
    return text.lstrip().startswith("{") and all(re.search(rf'"{key}"\s*:\s*{{', text) for key in ("train", "track"))


def as_document(scenario: Scenario) -> dict[str, Any]:
    """Plain values for JSON, from which `load_scenario` makes an equal scenario without opening a file."""
    return scenario.model_dump(mode="json", exclude_unset=True)


def _path_of(source: str | os.PathLike[str]) -> Path:
    path = Path(source)
    if not isinstance(source, str) or os.path.isfile(source):  # noqa: PTH113, since Path.is_file raises for a long name
        return path
    if source.lower() in EXAMPLES:
        return EXAMPLES[source.lower()]
    if os.path.isfile(f"{source}.toml"):  # noqa: PTH113
        cure = f"Did you mean {source}.toml?"
    elif (name := source.lower().removesuffix(".toml").replace("-", "_")) in EXAMPLES or source.isidentifier():
        close = get_close_matches(name, EXAMPLES, 1)
        cure = f"Did you mean {close[0]}?" if close else "`evc run --list` names them."
    else:
        return path
    raise InputError(f"{source}: is no file and no bundled example. {cure}")


def _with_imports(
    given: Mapping[str, Any], importer: Importer, line: Sequence[Path], train: Path | None, level: str | None
) -> Scenario:
    document = with_lower_case_keys(given, importer.source)
    if isinstance(own := document.get("track", {} if line else None), dict):
        document["track"] = importer.track(own, line)
    if isinstance(own := document.get("train", {} if train else None), dict):
        document["train"] = importer.train(own, train)
    match document:
        case {"train": dict() as base, "traffic": {"kind": [*kinds]} as traffic}:
            traffic["kind"] = [
                importer.kind(f"traffic.kind[{number}]", kind, base) if isinstance(kind, dict) else kind
                for number, kind in enumerate(kinds, 1)
            ]
    return _validated(document, importer, level)


def _validated(document: dict[str, Any], importer: Importer, level: str | None) -> Scenario:
    if level is not None and isinstance(document.get("track"), dict):
        document["track"]["level"] = level
    scenario = validate(Scenario, document, importer.sources)
    return scenario.model_copy(update={"notes": (*scenario.notes, *importer.notes)}) if importer.notes else scenario


def _with_data(scenario: Scenario, source: str, folder: Path) -> Scenario:
    with blamed_on(source):
        return scenario.model_copy(update={"track": with_data(scenario.track, folder)})
