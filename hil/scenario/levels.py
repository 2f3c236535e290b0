"""Levels, system versions and RBCs along the line."""

import re
from typing import Annotated, Final

from pydantic import PlainSerializer, PlainValidator

from evc.language import SYSTEM_VERSIONS, SystemVersion
from evc.levels import Level, LevelChoice
from hil.errors import InputError
from hil.scenario.places import Place
from hil.scenario.section import Flag, Section, between, show

_LEVEL: Final = re.compile(r"([012])|NTC\s*(\d{1,3})?", re.ASCII)
_MOST_LEVELS: Final = 6


def _level(value: object) -> LevelChoice:
    if isinstance(value, LevelChoice):
        return value
    text = value.strip().upper() if isinstance(value, str) else show(value)
    if not (found := _LEVEL.fullmatch(text)) or int(found[2] or 0) > 255:
        raise ValueError(f'is {show(value)}; give 0, 1, 2, "NTC", or a national system from "NTC 0" to "NTC 255".')
    return LevelChoice(Level(found[1])) if found[1] else LevelChoice(Level.NTC, int(found[2] or 0))


def check_level(option: str) -> None:
    try:
        _level(option)
    except ValueError as error:
        raise InputError(f"--level {error}") from None


def _levels(value: object) -> tuple[LevelChoice, ...]:
    given = value if isinstance(value, list | tuple) else [value]
    if not 1 <= len(given) <= _MOST_LEVELS:
        raise ValueError(f"has {len(given)} levels; give 1 to {_MOST_LEVELS}, the preferred one first.")
    levels = tuple(map(_level, given))
    if twice := next((level for level in levels if levels.count(level) > 1), None):
        raise ValueError(f"has {twice} twice. Remove one.")
    return levels


def _version(value: object) -> SystemVersion:
    text = value.strip() if isinstance(value, str) else show(value)
    for version in SYSTEM_VERSIONS:
        if version == value or text in (str(version), str(version).removesuffix(".0")):
            return version
    raise ValueError(f"is {show(value)}. Choose from {', '.join(map(str, SYSTEM_VERSIONS))}.")


def _spelt(level: LevelChoice) -> str:
    return str(level).removeprefix("level ")


def _all_spelt(levels: tuple[LevelChoice, ...]) -> list[str]:
    return list(map(_spelt, levels))


OneLevel = Annotated[LevelChoice, PlainValidator(_level), PlainSerializer(_spelt)]
Levels = Annotated[tuple[LevelChoice, ...], PlainValidator(_levels), PlainSerializer(_all_spelt)]
"""A table of priority (5.10.2), or one level alone."""
Version = Annotated[SystemVersion, PlainValidator(_version), PlainSerializer(str, return_type=str)]
Country = Annotated[int, between(0, 1023)]
RbcNumber = Annotated[int, between(0, 16382)]


class Transition(Section):
    at_m: Place
    level: Levels
    announced_m: Annotated[float, between(50, 20_000)] | None = None
    ack_m: Annotated[float, between(0, 20_000)] = 200.0


class RbcArea(Section):
    """It reaches to the next one."""

    from_m: Place = 0.0
    id: RbcNumber | None = None
    country: Country | None = None
    system_version: Version | None = None
    asks_track_ahead_free: Flag = False
    grants_shunting: Flag = True
    grants_manoeuvres: Flag = True
