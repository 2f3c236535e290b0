"""What a column's heading says: which quantity, and in which unit."""

import re
import unicodedata
from dataclasses import dataclass
from enum import Enum
from typing import Final, NamedTuple

from evc.units import KMH, PERMILLE
from hil.imports.sheets import Cell


class Quantity(Enum):
    PLACE = "km or m"
    SPEED = "km/h"
    GRADIENT = "‰ or %"


class Unit(NamedTuple):
    quantity: Quantity
    size: float


METRE: Final = Unit(Quantity.PLACE, 1.0)
_PER_CENT: Final = Unit(Quantity.GRADIENT, 0.01)
_UNITS: Final = {  # the first that is found counts
    r"km ?(/|per)? ?(h|hr|hour)|kph": Unit(Quantity.SPEED, KMH),
    r"mph": Unit(Quantity.SPEED, 1.609344 * KMH),
    r"(m ?/ ?s|mps)(?!\^?2)": Unit(Quantity.SPEED, 1.0),
    r"‰|[o0] ?/ ?(oo|00)|%[o0]|(per|pro|pour) ?mil(le?)?|mm ?/ ?m|m ?/ ?km": Unit(Quantity.GRADIENT, PERMILLE),
    r"%|per ?cent|pct|prozent": _PER_CENT,
    r"km|pk|kilomet(er|re)s?": Unit(Quantity.PLACE, 1e3),
    r"m|met(er|re)s?": METRE,
}
_PATTERNS: Final = {re.compile(rf"(?:(?<![a-z])|(?=[%‰]))(?:{words})(?![a-z])"): unit for words, unit in _UNITS.items()}

_FROM: Final = {"from", "start", "starts", "begin", "von", "ab", "anfang", "beginn", "debut"}
_TO: Final = {"to", "end", "ends", "until", "bis", "ende", "fin"}
_PLACE: Final = {"position", "pos", "location", "chainage", "distance", "station", "at", "s", "x", "ort", "kilometrage"}
_FILLERS: Final = {"in", "en", "de", "of", "line", "track", "section", "post", "point", "strecke", "strecken"}
_SPEED: Final = {"speed", "speeds", "velocity", "v", "vmax", "vzg", "geschwindigkeit", "vitesse"}
_GRADIENT: Final = {"gradient", "gradients", "grade", "slope", "incline", "neigung", "steigung", "declivite", "rampe"}
_DOWNHILL: Final = {"fall", "falling", "downhill", "downgrade", "descent", "gefalle"}


@dataclass(frozen=True, slots=True)
class Heading:
    column: int
    text: str
    quantity: Quantity
    unit: Unit | None
    is_end: bool = False
    counts_downhill: bool = False


def unit_of(text: str) -> Unit | None:
    """If the text is a unit and nothing else."""
    bare = _plain(text).strip(" ()[]")
    return next((unit for pattern, unit in _PATTERNS.items() if pattern.fullmatch(bare)), None)


def headings_of(cells: list[Cell]) -> list[Heading]:
    found = (_heading(column, cell) for column, cell in enumerate(cells) if isinstance(cell, str))
    return [heading for heading in found if heading]


def _heading(column: int, text: str) -> Heading | None:
    if not re.match(r"[^\w%‰]*([^\W\d]|[%‰])", text):  # "80 km/h" is a value
        return None
    plain, unit = _plain(text), None
    for pattern, candidate in _PATTERNS.items():
        if pattern.search(plain):
            plain, unit = pattern.sub(" ", plain), candidate
            break
    words = set(re.findall(r"[^\W\d]+", plain)) - _FILLERS
    quantity = unit.quantity if unit else None
    if quantity is Quantity.SPEED or (unit is None and words & _SPEED):
        return Heading(column, text, Quantity.SPEED, unit)
    if quantity is not Quantity.PLACE and (
        words & (_GRADIENT | _DOWNHILL) or (unit and (unit != _PER_CENT or not words))
    ):
        downhill = bool(words & _DOWNHILL) and not words & {"uphill", "rise", "steigung"}
        return Heading(column, text, Quantity.GRADIENT, unit, counts_downhill=downhill)
    if quantity is not Quantity.GRADIENT and (words or unit) and words <= _FROM | _TO | _PLACE:
        return Heading(column, text, Quantity.PLACE, unit, is_end=bool(words & _TO) and not words & _FROM)
    return None


def _plain(text: str) -> str:
    """In lower case, without accents, and with the words of a_name or aName apart."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|[_\s-]+", " ", text)
    return "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)).lower()
