"""Lines and trains to plan for: from an imported file, from a scenario, or Liu's by name."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from pathlib import Path
from typing import Final

from evc.supervision.brakes import conversion_model
from evc.units import KMH, PERMILLE
from hil.errors import InputError
from hil.examples import EXAMPLES
from hil.imports.files import read_line, read_train
from hil.imports.values import FASTEST, ImportedLine, ImportedTrain, Service
from hil.planning import liu
from hil.planning.task import Course, Effort, Points, Vehicle
from hil.scenario.importing import notes_on
from hil.scenario.scenario import Scenario, load_scenario
from hil.scenario.section import suggestion
from hil.scenario.timetable import last_signal
from hil.scenario.track import TrackSection
from hil.scenario.train import TrainSection
from hil.train.traction import Traction

_LIU_TRAINS: Final = {"liu-fast": liu.FAST, "liu-slow": liu.SLOW}
_TIMETABLE_MPS2: Final = {Service.PASSENGER: 0.375, Service.FREIGHT: 0.225}  # as TrainRuns.jl takes them
_STRONGEST_MPS2: Final = 10.0  # stands for a force that the file does not bound


@dataclass(frozen=True, slots=True)
class NamedLine:
    name: str
    course: Course
    length_m: float
    stops: tuple[float, ...]
    """With the start and the end."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class NamedTrain:
    name: str
    vehicle: Vehicle
    recoverable: float | None = None
    """The share of regenerated work that comes back to the wheel, if the file says."""
    notes: tuple[str, ...] = ()


def line_from(paths: Sequence[Path]) -> NamedLine:
    if len(paths) == 1 and _name_of(paths[0]) == "liu":
        return NamedLine("Liu's line", liu.LINE, liu.STATIONS_M[-1], liu.STATIONS_M)
    if len(paths) == 1 and (scenario := scenario_at(paths[0])):
        start = scenario.start.position_m
        end = last_signal(scenario.track, start).at_m
        return NamedLine(
            scenario.name, course_of(scenario.track), scenario.track.length_m, (start, end), scenario.notes
        )
    _check_is_file(paths[0], ("liu",))
    line = read_line(paths)
    if not line.speed_limits:
        raise InputError(f"{paths[0]}: gives no speed limits. Add a column such as Speed (km/h), or a second table.")
    notes = tuple(f"{paths[0].name}: {note}" for note in notes_on(line, {}))
    return NamedLine(line.name, Course(line.speed_limits, _with_curves(line)), line.length, line.stops, notes)


def train_from(path: Path) -> NamedTrain:
    if (name := _name_of(path)) in _LIU_TRAINS:
        return NamedTrain(f"Liu's {name.removeprefix('liu-')} train", _LIU_TRAINS[name])
    if scenario := scenario_at(path):
        return NamedTrain(f"the train of {path.name}", vehicle_of(scenario.train))
    _check_is_file(path, _LIU_TRAINS)
    return _imported_train(read_train(path), path)


def course_of(track: TrackSection) -> Course:
    """With the temporary restrictions that are never revoked."""
    areas = [area for area in track.restriction if area.revoked_at_s is None]
    starts = [start for start, _ in track.speed_limits_kmh]

    def limit(place: float) -> float:
        restrictions = (area.speed_kmh for area in areas if area.from_m <= place < area.to_m)
        return min((track.speed_limits_kmh[bisect_right(starts, place) - 1][1], *restrictions)) * KMH

    changes = sorted({*starts, *(end for area in areas for end in (area.from_m, area.to_m))})
    gradients = tuple((start, permille * PERMILLE) for start, permille in track.gradients_permille)
    return Course(tuple((place, limit(place)) for place in changes), gradients)


def vehicle_of(train: TrainSection) -> Vehicle:
    """The bench's own train, with the weakest step of its full service brake."""
    traction, data = Traction(train), train.data()
    if isinstance(data.braking, tuple):
        steps = data.braking[0].a_service
    else:
        steps = conversion_model(data.braking, data.brake_position, data.length).a_service
    inertia, (a, b, c) = traction.inertia, traction.davis
    efforts = tuple((speed, effort * inertia) for speed, effort in zip(traction.speeds, traction.efforts, strict=True))
    return Vehicle(
        mass=traction.mass,
        v_max=data.v_max,
        traction=Effort(efforts, traction.power * inertia),
        braking=Effort(((0.0, inertia * min(a for speed, a in steps if speed < data.v_max)),)),
        resistance=(a * inertia, b * inertia, c * inertia),
        rotating_share=inertia / traction.mass - 1,
        length=data.length,
        spreads_mass=True,
    )


def is_liu_train(path: Path) -> bool:
    return _name_of(path) in _LIU_TRAINS


def _name_of(path: Path) -> str:
    """Unless a file has it."""
    return "" if path.exists() else str(path).lower()


def _check_is_file(path: Path, names: Iterable[str]) -> None:
    """A bare word was more likely meant for a name."""
    if (name := _name_of(path)) and name == path.stem.lower():
        raise InputError(f"{path}: is no file and no bundled name. {suggestion(name, (*names, *EXAMPLES))}")


def scenario_at(path: Path) -> Scenario | None:
    if _name_of(path) in EXAMPLES:
        return load_scenario(str(path))
    return load_scenario(path) if path.suffix.lower() == ".toml" else None


def _with_curves(line: ImportedLine) -> Points:
    """A curve counts as a gradient. A transition curve has the mean of the curvatures at its ends."""
    gradients = line.gradients or ((0.0, 0.0),)
    curves = ((0.0, 0.0), *((bend.start, _curve_resistance((bend.at_start + bend.at_end) / 2)) for bend in line.bends))

    def at(steps: Points, place: float) -> float:
        return steps[bisect_right(steps, place, key=lambda step: step[0]) - 1][1]

    starts = sorted({start for start, _ in gradients + curves})
    rows = [(start, at(gradients, start) + at(curves, start)) for start in starts]
    return (rows[0], *(row for before, row in pairwise(rows) if row[1] != before[1]))


def _curve_resistance(curvature: float) -> float:
    """Röckl's formula with the constants of ms-eetc, 0.5 / (R - 30) of the weight. It holds down to about 60 m."""
    curvature = min(abs(curvature), 1 / 60)
    return 0.5 * curvature / (1 - 30 * curvature)


def _imported_train(train: ImportedTrain, path: Path) -> NamedTrain:
    if not (train.tractive_effort or train.traction_power):
        raise InputError(f"{path}: gives no tractive effort and no power, so the train cannot move. Add one.")
    unbounded, notes = ((0.0, _STRONGEST_MPS2 * train.mass),), list(train.notes)
    if train.resistance is None:
        notes.append("It gives no running resistance, so there is none.")
    brakes = train.friction_brake_force, train.regenerative_force
    braking = unbounded if brakes[0] is None else ((0.0, brakes[0] + (brakes[1] or 0)),)
    deceleration = train.deceleration
    if deceleration is None and brakes[0] is None:
        deceleration = _TIMETABLE_MPS2[train.service or Service.PASSENGER]
        notes.append(f"It gives no deceleration to plan with, so {deceleration} m/s² is assumed.")
    vehicle = Vehicle(
        mass=train.mass,
        v_max=train.v_max or FASTEST,
        traction=Effort(train.tractive_effort or unbounded, train.traction_power or inf),
        braking=Effort(braking),
        resistance=train.resistance or (0.0, 0.0, 0.0),
        rotating_share=train.rotating_share or 0.0,
        acceleration=train.greatest_acceleration or inf,
        deceleration=deceleration or inf,
        length=train.length or 0.0,
    )
    if (brakes[1], train.regenerative_power) != (None, None):
        forces = unbounded if brakes[1] is None else ((0.0, brakes[1]),)
        power = inf if train.regenerative_power is None else train.regenerative_power
        vehicle = replace(vehicle, regeneration=Effort(forces, power))
    back = train.regenerative_efficiency
    recoverable = None if back is None else back * (train.traction_efficiency or 1.0)
    return NamedTrain(train.name, vehicle, recoverable, tuple(f"{path.name}: {note}" for note in notes))
