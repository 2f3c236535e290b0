"""`[ntc.NAME]`: the national systems of the line, each with keys of its own."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from hil.errors import InputError
from hil.national.kinds import Fitted, LoadError, SystemKeys, system_kind, system_names
from hil.scenario.section import Mistake, show, suggestion, validate

if TYPE_CHECKING:
    from hil.scenario.scenario import Scenario


@dataclass(frozen=True, slots=True)
class Installed:
    name: str
    keys: SystemKeys


def _systems(value: object) -> tuple[Installed, ...]:
    if isinstance(value, tuple) and all(isinstance(system, Installed) for system in value):
        return value
    if not isinstance(value, Mapping):
        raise ValueError(f"is {show(value)}; give each system a table, as in [ntc.atb].")
    systems = tuple(Installed(name, _keys(name, table)) for name, table in value.items())
    for count, system in enumerate(systems):
        if other := next((other for other in systems[:count] if other.keys.nid_ntc == system.keys.nid_ntc), None):
            raise Mistake(f"{system.name}.nid_ntc", f"is that of {other.name} too. Give each its own.")
    return systems


def _keys(name: str, table: object) -> SystemKeys:
    try:
        kind = system_kind(name)
    except KeyError:
        raise Mistake(name, f"is no national system. {suggestion(name, system_names())}") from None
    except LoadError as error:
        raise Mistake(name, f"cannot be loaded: {error}. Mend its package, or install it again.") from None
    if not isinstance(table, Mapping):
        raise Mistake(name, f"is {show(table)}; give a table, under the heading [ntc.{name}].")
    try:
        return validate(kind.keys, table, name)
    except InputError as error:
        key, _, text = str(error).partition("\n")[0].removeprefix(f"{name}: ").partition(" ")
        raise Mistake(f"{name}.{key}", text) from None


def _tables(systems: tuple[Installed, ...]) -> dict[str, Any]:
    return {system.name: system.keys.model_dump(mode="json", exclude_unset=True) for system in systems}


NationalSystems = Annotated[tuple[Installed, ...], PlainValidator(_systems), PlainSerializer(_tables)]


def check_systems(scenario: "Scenario") -> None:
    """A system that the line or the train lacks would supervise nothing, and the run would not show it."""
    track, traffic = scenario.track, scenario.traffic
    on_line = {choice.nid_ntc for area in track.level_areas() for choice in area.levels}
    on_board = {nid for train in (scenario.train, *(traffic.kind if traffic else ())) for nid in train.national_systems}
    for system in scenario.ntc:
        key, nid = f"ntc.{system.name}", system.keys.nid_ntc
        if nid not in on_line:
            raise Mistake(key, f'is for level NTC {nid}, which the line lacks. Give it the level "NTC {nid}".')
        if nid not in on_board:
            raise Mistake(key, f"is for level NTC {nid}, which the train lacks. Add {nid} to train.national_systems.")
        system.keys.check(scenario)


def check_fitted(scenario: "Scenario", end_m: float) -> None:
    """Of one train among many, up to where it leaves the line. It may lack a system where it has another level."""
    areas, modelled = scenario.track.level_areas(), {system.keys.nid_ntc for system in scenario.ntc}
    for area, until in zip(areas, (*(area.start for area in areas[1:]), inf), strict=True):
        offered = [choice.nid_ntc for choice in area.levels]
        has_a_level = any(nid is None or nid in scenario.train.national_systems for nid in offered)
        is_on_its_way = scenario.start.position_m < until and area.start < end_m
        if is_on_its_way and not has_a_level and modelled.intersection(offered):
            cure = "Add it to the train's kind, or to [train]."
            raise Mistake("train.national_systems", f"lacks {offered[0]}, so nothing would supervise the train. {cure}")


def fitted(scenario: "Scenario") -> tuple[Fitted, ...]:
    """Those that its train has."""
    return tuple(
        Fitted(system.name, system.keys.nid_ntc, system.keys.database(scenario), system.keys.backs_up)
        for system in scenario.ntc
        if system.keys.nid_ntc in scenario.train.national_systems
    )
