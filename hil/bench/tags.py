"""Tags that stand for balise groups, as a bench file gives them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Final

from evc.language.raw import USER_DATA_BYTES
from evc.language.shaping import ShapingError, deshape, shape
from hil.bench.bench import Device
from hil.errors import InputError
from hil.scenario.section import Mistake, show
from hil.trackside.balises import Trackside

_BLANK: Final[tuple[bytes, ...]] = (bytes(43),)


def read_tags(key: str, given: object) -> tuple[dict[str, tuple[bytes, ...]], dict[str, int]]:
    """Each tag's shaped telegrams; and the tags that are given as the number of a group on the scenario's line.

    Until that line is known, those have a blank telegram, so that the driver checks their ids and knows them.
    """
    if not isinstance(given, Mapping):
        raise Mistake(key, f'is {show(given)}; give a table such as {{ "0102030405" = 1 }}.')
    telegrams, groups = {}, {}
    for tag, value in given.items():
        if type(value) is int:
            telegrams[tag.upper()], groups[tag.upper()] = _BLANK, value
        else:
            texts = value if isinstance(value, list) else [value]
            telegrams[tag.upper()] = tuple(_shaped(f"{key}.{tag}", text) for text in texts)
    return telegrams, groups


def _shaped(key: str, text: object) -> bytes:
    try:
        data = bytes.fromhex(str(text))
        if len(data) in USER_DATA_BYTES:
            return shape(data)
        deshape(data)
    except ShapingError as error:
        raise Mistake(key, f"is no telegram: {error}.") from None
    except ValueError:
        raise Mistake(key, f"is {show(text)}; give a group's number, or its telegrams in hex.") from None
    return data


def with_tags_of(device: Device, trackside: Trackside, source: str) -> Device:
    """Group numbers become the telegrams that those groups send at the start.

    A simulated reader that was given no tags has one for every group.
    """
    if not hasattr(device.settings, "tags"):
        return device
    numbers = device.group_tags
    if device.is_played and not device.settings.tags:
        numbers = {f"{group.nid_bg:010X}": group.nid_bg for group in trackside.groups}
    tags = dict(device.settings.tags)
    for tag, number in numbers.items():
        if not 1 <= number <= len(trackside.groups):
            raise InputError(
                f"{source}: balise.tags.{tag} is {number}; this line has groups 1 to {len(trackside.groups)}."
            )
        tags[tag] = trackside.telegrams(trackside.groups[number - 1], 0.0)
    try:
        return replace(device, settings=replace(device.settings, tags=tags))
    except ValueError as error:
        raise InputError(f"{source}: balise.{getattr(error, 'key', 'tags')} {error}") from None
